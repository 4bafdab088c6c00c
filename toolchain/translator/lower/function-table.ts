import { InputError } from "../../../emulator/input-error.js";
import { Builder } from "../ir/builder.js";
import type { Callee, Graph, Node, Routine } from "../ir/graph.js";
import { Trap, trapName } from "../traps.js";
import { type Module, type Signature, signatureText } from "../wasm/module.js";
import { type DataArea, tableEntry } from "./data-area.js";
import { partTypes } from "./values.js";

function trapRoutine(trap: Trap): Routine {
  const build = (): Graph => {
    const b = new Builder([]);
    b.trap(trap);
    return b.graph;
  };
  return { name: `call_indirect: ${trapName(trap)}`, build };
}

const PAST_THE_END = trapRoutine(Trap.UndefinedElement);
const EMPTY = trapRoutine(Trap.UninitializedElement);
const MISMATCH = trapRoutine(Trap.SignatureMismatch);

/**
 * Nothing can change the table, so each signature that is called gets its own copy, in which every entry that must
 * trap is a routine that does. A call then checks nothing, and finding its target can be moved out of loops.
 */
export class FunctionTable {
  private readonly entries: ({ readonly routine: Routine; readonly signature: string } | undefined)[];
  private readonly copies = new Map<string, { readonly offset: number; readonly callee: Callee }>();

  constructor(
    module: Module,
    routines: readonly Routine[],
    private readonly dataArea: DataArea,
  ) {
    const signatures = module.types.map(signatureText);
    this.entries = Array.from({ length: module.table?.initial ?? 0 });
    for (const [index, { offset, functions }] of module.elements.entries()) {
      if (offset + functions.length > this.entries.length) {
        throw new InputError(`element segment ${index}: out of bounds table access; declare a larger table`);
      }
      for (const [position, target] of functions.entries()) {
        const signature = signatures[module.functionTypes[target]];
        this.entries[offset + position] = { routine: routines[target], signature };
      }
    }
  }

  call(b: Builder, signature: Signature, inputs: readonly Node[], index: Node): Node[] {
    const { offset, callee } = this.copyFor(signatureText(signature));
    const address = tableEntry(b, offset, index, this.entries.length);
    return b.call(callee, [...inputs, address], partTypes([signature.result]));
  }

  private copyFor(signature: string): { offset: number; callee: Callee } {
    let copy = this.copies.get(signature);
    if (copy === undefined) {
      const routines = this.entries.map((entry) => {
        if (entry === undefined) return EMPTY;
        return entry.signature === signature ? entry.routine : MISMATCH;
      });
      routines.push(PAST_THE_END);
      copy = { offset: this.dataArea.add(routines), callee: { kind: "indirect", candidates: [...new Set(routines)] } };
      this.copies.set(signature, copy);
    }
    return copy;
  }
}
