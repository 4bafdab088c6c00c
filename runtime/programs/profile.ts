import type { Context } from "../../emulator/core/context.js";
import { Counter } from "../../emulator/core/counter.js";
import { type Counters, newTally, readTally } from "../../emulator/core/counters.js";
import type { Program } from "../../emulator/program.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";

/** What a function's own instructions took, without its callees, summed over all copies. */
export interface FunctionProfile extends Counters {
  readonly name: string;
}

/** Charges each instruction with all that its thread counted since the one before, cycles included. */
export class Profiler {
  private readonly symbols: SymbolTable;
  private readonly tallyByName = new Map<string, Float64Array>();
  private readonly tallyByAddress = new Map<number, Float64Array>();
  /** By context: its tally at its last instruction, with that instruction's commit as its cycles. */
  private readonly previous: Float64Array[] = [];

  constructor(program: Program) {
    this.symbols = new SymbolTable(program);
  }

  observe(context: Context, address: number, commitCycle: number): void {
    const tally = this.tallyByAddress.get(address) ?? this.tallyFor(address);
    this.previous[context.index] ??= newTally();
    const previous = this.previous[context.index];
    for (let counter = 0; counter < Counter.Count; counter++) {
      const total = counter === Counter.Cycles ? commitCycle : context.tally[counter];
      tally[counter] += total - previous[counter];
      previous[counter] = total;
    }
  }

  /** The costliest first. */
  functions(): FunctionProfile[] {
    return [...this.tallyByName]
      .map(([name, tally]) => ({ name, ...readTally(tally) }))
      .sort((a, b) => b.cycles - a.cycles);
  }

  private tallyFor(address: number): Float64Array {
    const name = this.symbols.find(address)?.name ?? "(no symbol)";
    const tally = this.tallyByName.get(name) ?? newTally();
    this.tallyByName.set(name, tally);
    this.tallyByAddress.set(address, tally);
    return tally;
  }
}

/** The first row is the header. Kinds of stall that no function met are left out. */
export function profileTable(functions: readonly FunctionProfile[]): (string | number)[][] {
  const totalCycles = functions.reduce((total, { cycles }) => total + cycles, 0);
  const stalls = (Object.keys(readTally(newTally()).stallCycles) as (keyof Counters["stallCycles"])[]).filter((kind) =>
    functions.some(({ stallCycles }) => stallCycles[kind] > 0),
  );
  return [
    [
      "function",
      "share",
      "cycles",
      "instructions",
      ...stalls.map((kind, index) => (index === 0 ? `stalls: ${kind}` : kind)),
    ],
    ...functions.map(({ name, cycles, instructions, stallCycles }) => [
      name,
      `${((100 * cycles) / totalCycles).toFixed(1)}%`,
      cycles,
      instructions,
      ...stalls.map((kind) => stallCycles[kind]),
    ]),
  ];
}
