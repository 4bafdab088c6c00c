import type { Context } from "../../emulator/core/context.js";
import { Counter } from "../../emulator/core/counter.js";
import { type Counters, newTally, readTally } from "../../emulator/core/counters.js";
import type { Program } from "../../emulator/program.js";
import { printable, SymbolTable } from "../../emulator/programs/symbols.js";
import { readableName } from "../symbols/demangle.js";
import { type CallNode, CallStack, chainOf, newCallNode, nodesOf } from "./call-tree.js";

/** Summed over all copies. The counters are of the function's own instructions, without its callees. */
export interface FunctionProfile extends Counters {
  readonly name: string;
  /** With its callees. */
  readonly totalCycles: number;
  readonly calls: number;
}

/** What the profiler knows of an address. */
interface Site {
  readonly name: string;
  readonly isEntry: boolean;
  readonly tally: Float64Array;
}

/** Charges each instruction with all that its thread counted since the one before, cycles included. */
export class Profiler {
  private readonly symbols: SymbolTable;
  private readonly tallyByName = new Map<string, Float64Array>();
  /** By instruction. */
  private readonly sites = new Map<number, Site>();
  private readonly root = newCallNode("");
  /** By context. `previous` is its tally at its last instruction, with that instruction's commit as its cycles. */
  private readonly threads: { previous: Float64Array; stack: CallStack }[] = [];

  constructor(program: Program) {
    this.symbols = new SymbolTable(program);
  }

  observe(context: Context, address: number, commitCycle: number): void {
    const index = context.code.indexOf(address);
    const { name, isEntry, tally } = this.sites.get(index) ?? this.addSite(index, address);
    this.threads[context.index] ??= { previous: newTally(), stack: new CallStack(this.root) };
    const { previous, stack } = this.threads[context.index];
    const node = stack.follow(address, context.code.operationAt(index), name, isEntry);
    node.cycles += commitCycle - previous[Counter.Cycles];
    for (let counter = 0; counter < Counter.Count; counter++) {
      const total = counter === Counter.Cycles ? commitCycle : context.tally[counter];
      tally[counter] += total - previous[counter];
      previous[counter] = total;
    }
  }

  /** The costliest first, by its own cycles. */
  functions(): FunctionProfile[] {
    const byName = new Map(
      [...this.tallyByName].map(([name, tally]) => [name, { name, ...readTally(tally), totalCycles: 0, calls: 0 }]),
    );
    const entryOf = (name: string) => byName.get(name) as { totalCycles: number; calls: number };
    for (const node of nodesOf(this.root)) {
      entryOf(node.name).calls += node.calls;
      for (const name of chainOf(node)) entryOf(name).totalCycles += node.cycles;
    }
    return [...byName.values()].sort((a, b) => b.cycles - a.cycles);
  }

  /** Folded stacks, as flame-graph viewers read them: a line for each chain of calls, with its own cycles. */
  foldedStacks(): string {
    const fold = (node: CallNode): string => {
      const names = chainOf(node).map((name) => printable(name).replaceAll(";", ":"));
      return `${names.join(";")} ${node.cycles}\n`;
    };
    return nodesOf(this.root)
      .filter(({ cycles }) => cycles > 0)
      .map(fold)
      .join("");
  }

  private addSite(index: number, address: number): Site {
    const symbol = this.symbols.find(address);
    const name = symbol ? readableName(symbol.name) : "(no symbol)";
    const site = { name, isEntry: symbol?.address === address, tally: this.tallyByName.get(name) ?? newTally() };
    this.tallyByName.set(name, site.tally);
    this.sites.set(index, site);
    return site;
  }
}

const MAX_NAME_COLUMNS = 60;

/** The first row is the header. Kinds of stall that no function met are left out. */
export function profileTable(functions: readonly FunctionProfile[]): (string | number)[][] {
  const allCycles = functions.reduce((total, { cycles }) => total + cycles, 0);
  const kinds = Object.keys(readTally(newTally()).stallCycles) as (keyof Counters["stallCycles"])[];
  const stalls = kinds.filter((kind) => functions.some(({ stallCycles }) => stallCycles[kind] > 0));
  return [
    [
      "function",
      "share",
      "cycles",
      "with callees",
      "calls",
      "instructions",
      ...stalls.map((kind, index) => (index === 0 ? `stalls: ${kind}` : kind)),
    ],
    ...functions.map(({ name, cycles, totalCycles, calls, instructions, stallCycles }) => [
      name.length > MAX_NAME_COLUMNS ? `${name.slice(0, MAX_NAME_COLUMNS - 1)}…` : name,
      `${((100 * cycles) / allCycles).toFixed(1)}%`,
      cycles,
      totalCycles,
      calls,
      instructions,
      ...stalls.map((kind) => stallCycles[kind]),
    ]),
  ];
}
