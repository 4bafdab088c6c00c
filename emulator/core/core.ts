/** Loads the core, which is compiled from assembly/, and gives it what it leaves to TypeScript. */
import { readCore } from "../host.js";
import { lineTransferCycles, type Machine } from "../machine.js";
import type { FaultKind } from "../memory/block.js";
import type { PhysicalMemory } from "../memory/physical-memory.js";
import type { Rival } from "../memory/slice.js";
import type { Counter } from "./counter.js";

/** See assembly/host.ts. */
export interface CoreHost {
  decodeNewOpcode(context: number, instruction: number): void;
  fault(context: number, instruction: number, kind: FaultKind): void;
  admitAccess(context: number, instruction: number, offset: number): boolean;
  executeFpu(context: number, instruction: number): boolean;
  announce(context: number, instruction: number, isInDelaySlot: number): void;
  observe(context: number, instruction: number, commitDelayCycles: number): void;
}

/** See assembly/index.ts. A context is named by the offset of its block. */
export interface Core {
  decode(ruleBook: number, instruction: number): boolean;
  interpret(block: number, count: number, extraCount: number): void;
  announceInstructions(): void;
  uncache(block: number, startOffset: number, endOffset: number): void;
  fillCode(block: number, instruction: number, thread: number): boolean;
  runCycles(endCycle: number): number;
  pipelineCycle(): number;
  moveEpoch(deltaCycles: number): void;
  observeInstructions(): void;
  rankThread(thread: number, priority: number, outrankingThreads: number, outrankedThreads: number): void;
  runThread(thread: number, block: number, cyclesPerInstruction: number): void;
  stopThread(thread: number): void;
  holdThread(thread: number, untilCycle: number, reason: Counter): void;
  transferLines(thread: number, lines: number): number;

  readonly slice: WebAssembly.Global;
  readonly replayRecords: WebAssembly.Global;
  beginSlice(thread: number, outrankingThreads: number, budgetTime: number, busWaitTime: number): void;
  endSlice(): number;
  totalsAddress(thread: number): number;
  clearTotals(thread: number): void;
  chargeRecords(block: number, firstRecord: number, count: number, edge: number): void;
  chargeSettledBlocks(block: number, firstRecord: number, count: number, wanted: number): number;
  endRound(): void;
  resumeThread(thread: number, cycle: number, dueCycle: number): void;
  committedCycle(thread: number): number;
  dueCycle(thread: number): number;
  startLogs(): void;
  stopLogs(): void;
  logAddress(thread: number): number;
  loggedRecords(thread: number): number;
  saveCaches(): void;
  restoreCaches(): void;
  uncacheCode(): void;
  unmarkLines(): void;
  hasEvictedCode(): boolean;
  probeLine(number: number): number;
  readonly replayCommits: WebAssembly.Global;
  /** Compiled regions, which `runRegions` calls. */
  readonly table: WebAssembly.Table;
  runRegions(block: number): void;
  stageReplay(firstRecord: number, count: number, clearedFlags: number): void;
  replay(count: number, rival: Rival): void;
}

let coreModule: WebAssembly.Module | undefined;

export function instantiateCore(machine: Machine, memory: PhysicalMemory, host: CoreHost): Core {
  coreModule ??= new WebAssembly.Module(readCore());
  const { exports } = new WebAssembly.Instance(coreModule, {
    env: { memory: memory.wasmMemory },
    machine: { ...machine, lineTransferCycles: lineTransferCycles(machine) },
    host: { ...host },
  });
  return exports as unknown as Core;
}
