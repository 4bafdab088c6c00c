/** References, and the tables that hold them. */
import { InputError } from "../../../emulator/input-error.js";
import type { Builder } from "../ir/builder.js";
import { type Callee, type Node, type Routine, Type } from "../ir/graph.js";
import { LIMITS } from "../limits.js";
import { Trap } from "../traps.js";
import {
  allInstructions,
  evaluate,
  type Instruction,
  type Module,
  type Signature,
  signatureText,
} from "../wasm/module.js";
import { checkRanges } from "./access.js";
import { COPY, FILL } from "./bulk-memory.js";
import { type DataArea, dataAddress } from "./data-area.js";
import { FunctionTable, type TableFunction } from "./function-table.js";
import { Segments } from "./segments.js";

/** A table in the data area, with room for `capacity` references. */
interface StoredTable {
  readonly offset: number;
  readonly capacity: number;
}

/** The tables that a `table.*` instruction names. */
function tablesOf({ name, immediate, second = immediate }: Instruction): number[] {
  return name === "table.init" ? [second] : [immediate, second];
}

/**
 * A reference to a function is its number among those that the module ever refers to, from 1. A table that is only
 * called through costs no more than a `FunctionTable`. Any other lies in the data area, as its size and its references.
 */
export class Tables {
  readonly segments: Segments;
  /** By reference. */
  private readonly functions: (TableFunction | undefined)[] = [undefined];
  /** By function index. */
  private readonly references = new Map<number, number>();
  private readonly byReference: FunctionTable;
  private readonly tables: (FunctionTable | StoredTable)[];

  constructor(
    private readonly module: Module,
    routines: readonly Routine[],
    dataArea: DataArea,
  ) {
    this.numberFunctions(routines);
    this.byReference = new FunctionTable(this.functions, dataArea);
    const uses = [...allInstructions(module)].filter(({ name }) => name.startsWith("table."));
    const named = new Set(uses.flatMap(tablesOf));
    const grown = new Set(uses.filter(({ name }) => name === "table.grow").flatMap(tablesOf));
    this.tables = this.initialContents().map((references, table) => {
      if (!named.has(table)) {
        const entries = references.map((reference) => this.functions[reference]);
        return new FunctionTable(entries, dataArea);
      }
      const { initial, maximum = LIMITS.tableEntries } = module.tables[table];
      const capacity = grown.has(table) ? Math.min(maximum, LIMITS.tableEntries) : initial;
      return { capacity, offset: dataArea.add([initial, ...references], 1 + capacity) };
    });
    const wordsOf = (segment: number): number[] => {
      const { items, target } = module.elements[segment];
      return target ? [0] : [items.length, ...items.map((item) => this.constant(item).immediate)];
    };
    this.segments = new Segments(dataArea, wordsOf, Trap.TableOutOfBounds);
  }

  /** The value of a constant expression, with a reference as its number. */
  constant(expression: Instruction): Instruction {
    const value = evaluate(this.module, expression);
    if (value.name !== "ref.func") return value;
    return { name: "i32.const", immediate: this.references.get(value.immediate) as number };
  }

  /** What call_indirect calls. */
  find(b: Builder, table: number, signature: Signature, index: Node): [callee: Callee, address: Node] {
    const fixed = this.tables[table];
    if (fixed instanceof FunctionTable) return fixed.find(b, signatureText(signature), index);
    return this.byReference.find(b, signatureText(signature), this.get(b, table, index, Trap.UndefinedElement));
  }

  size(b: Builder, table: number): Node {
    return b.load("lw", Type.Int, dataAddress(b, this.storage(table).offset), 0);
  }

  get(b: Builder, table: number, index: Node, trap = Trap.TableOutOfBounds): Node {
    b.trapIf(b.not(b.op("sltu", index, this.size(b, table))), trap);
    return b.load("lw", Type.Int, this.entry(b, table, index), 0);
  }

  set(b: Builder, table: number, index: Node, reference: Node): void {
    b.trapIf(b.not(b.op("sltu", index, this.size(b, table))), Trap.TableOutOfBounds);
    b.store("sw", this.entry(b, table, index), 0, reference);
  }

  /** Gives the old size, or -1. */
  grow(b: Builder, table: number, reference: Node, count: Node): Node {
    const { offset, capacity } = this.storage(table);
    const oldSize = this.size(b, table);
    const isTooMany = b.op("sltu", b.op("subu", capacity, oldSize), count);
    const added = b.select(isTooMany, 0, count);
    b.store("sw", dataAddress(b, offset), 0, b.op("addu", oldSize, added));
    this.transfer(b, FILL, table, oldSize, reference, added);
    return b.select(isTooMany, -1, oldSize);
  }

  fill(b: Builder, table: number, start: Node, reference: Node, count: Node): void {
    this.transfer(b, FILL, table, start, reference, count);
  }

  copy(b: Builder, table: number, sourceTable: number, start: Node, source: Node, count: Node): void {
    checkRanges(b, this.size(b, sourceTable), [source], count, Trap.TableOutOfBounds);
    this.transfer(b, COPY, table, start, this.entry(b, sourceTable, source), count);
  }

  init(b: Builder, table: number, segment: number, start: Node, source: Node, count: Node): void {
    const address = b.op("addu", this.segments.contents(b, segment, source, count), b.op("sll", source, 2));
    this.transfer(b, COPY, table, start, address, count);
  }

  private transfer(b: Builder, routine: Routine, table: number, start: Node, source: Node, count: Node): void {
    checkRanges(b, this.size(b, table), [start], count, Trap.TableOutOfBounds);
    b.call({ kind: "direct", routine }, [this.entry(b, table, start), source, b.op("sll", count, 2)], []);
  }

  private entry(b: Builder, table: number, index: Node): Node {
    return b.op("addu", dataAddress(b, this.storage(table).offset + 4), b.op("sll", index, 2));
  }

  private storage(table: number): StoredTable {
    return this.tables[table] as StoredTable;
  }

  private numberFunctions(routines: readonly Routine[]): void {
    const { module } = this;
    const signatures = module.types.map(signatureText);
    const constants = [module.globals.map(({ initial }) => initial), ...module.elements.map(({ items }) => items)];
    for (const instructions of [...constants, allInstructions(module)]) {
      for (const { name, immediate: index } of instructions) {
        if (name !== "ref.func" || this.references.has(index)) continue;
        this.references.set(index, this.functions.length);
        this.functions.push({ routine: routines[index], signature: signatures[module.functionTypes[index]] });
      }
    }
  }

  private initialContents(): number[][] {
    const contents = this.module.tables.map(({ initial }) => Array<number>(initial).fill(0));
    for (const [index, { target, items }] of this.module.elements.entries()) {
      if (target === undefined) continue;
      const [table, start] = [contents[target.table], this.constant(target.offset).immediate >>> 0];
      if (start + items.length > table.length) {
        throw new InputError(`element segment ${index}: out of bounds table access; declare a larger table`);
      }
      for (const [position, item] of items.entries()) table[start + position] = this.constant(item).immediate;
    }
    return contents;
  }
}
