import { Builder } from "../ir/builder.js";
import type { Callee, Graph, Node, Routine } from "../ir/graph.js";
import { entryOf } from "../maps.js";
import { Trap, trapName } from "../traps.js";
import { type DataArea, tableEntry } from "./data-area.js";

export interface TableFunction {
  readonly routine: Routine;
  /** As `signatureText` gives it. */
  readonly signature: string;
}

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
 * A list of functions that never changes. Each signature that is called gets its own copy, in which every entry that
 * must trap is a routine that does. A call then checks nothing, and finding its target can be moved out of loops.
 */
export class FunctionTable {
  private readonly copies = new Map<string, { readonly offset: number; readonly callee: Callee }>();

  constructor(
    private readonly entries: readonly (TableFunction | undefined)[],
    private readonly dataArea: DataArea,
  ) {}

  find(b: Builder, signature: string, index: Node): [callee: Callee, address: Node] {
    const { offset, callee } = entryOf(this.copies, signature, () => this.copyFor(signature));
    return [callee, tableEntry(b, offset, index, this.entries.length)];
  }

  private copyFor(signature: string): { offset: number; callee: Callee } {
    const routines = this.entries.map((entry) => {
      if (entry === undefined) return EMPTY;
      return entry.signature === signature ? entry.routine : MISMATCH;
    });
    routines.push(PAST_THE_END);
    return { offset: this.dataArea.add(routines), callee: { kind: "indirect", candidates: [...new Set(routines)] } };
  }
}
