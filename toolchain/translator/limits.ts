import { InputError } from "../../emulator/input-error.js";
import { printable } from "../../emulator/programs/symbols.js";

/** What the translator takes. The limits bound its time and memory, and lie far above any embedded program. */
export const LIMITS = {
  moduleBytes: 32 * 2 ** 20,
  /** Any section but data and custom ones; in practice, the code. */
  sectionBytes: 2 * 2 ** 20,
  functionBytes: 256 * 2 ** 10,
  functions: 50_000,
  localsPerFunction: 5000,
  /** In the intermediate form, where an instruction becomes from none to about twenty. */
  operationsPerFunction: 200_000,
  operations: 2_000_000,
  /** Eight bytes each, all within one 16-bit offset of $gp. */
  globals: 4000,
  tables: 100,
  /** In one table, which `table.grow` cannot take further either. */
  tableEntries: 65_536,
  memoryBytes: 2 ** 30,
  /** Globals, jump tables, passive segments, tables, and a copy of a table for each signature called through it. */
  dataAreaBytes: 16 * 2 ** 20,
  /** Within one 16-bit offset of $sp, and less than the guard below the stack. */
  frameBytes: 32_000,
  /** Values carried over branches in one function: this product, not the function's size, sets the work. */
  carriedValues: 4_000_000,
} as const;

export function checkLimit(what: string, count: number, limit: number, remedy: string): void {
  if (count > limit) throw new InputError(`${count} ${what}, past the limit of ${limit}; ${remedy}`);
}

/** Puts `place` before the message of any InputError that `work` throws. */
export function atPlace<Result>(place: () => string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place()}: ${error.message}`) : error;
  }
}

/** A name out of a module, made safe for a message of one line. */
export function quote(name: string): string {
  return `"${printable(name.length > 80 ? `${name.slice(0, 80)}...` : name)}"`;
}
