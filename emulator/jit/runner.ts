import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import type { HardwareThread } from "../core/threads.js";
import { Pause } from "../memory/block.js";
import { Cycle } from "../memory/slice.js";
import type { Records } from "./blocks.js";
import type { CompiledProgram } from "./compiled-program.js";
import type { Contender, Contention } from "./contention.js";
import { Correction } from "./correction.js";
import { type Demand, Resource, Sum } from "./demand.js";
import { STRETCH_CYCLES } from "./sampling-plan.js";
import { SliceReader } from "./slice-reader.js";

/**
 * Contention is worked out from the interval that is being timed, or if that is shorter, from about this much of the past.
 * With more, a sample would be timed under the contention of an earlier phase.
 */
export const RECENT_CYCLES = STRETCH_CYCLES;
/** Of a slow thread it goes further back, as fewer instructions than these would tell too little. */
const RECENT_INSTRUCTIONS = 2048;
/** Keeps a slice's times within 32 bits when its thread is starved. */
const MAX_BUS_WAIT_CYCLES = 1000;
const MAX_TIME = 2 ** 30 - 1;

/** In `Cycle.Parts`. Whole numbers go to the core without being boxed. */
function toTime(cycles: number): number {
  return Math.min(cycles * Cycle.Parts, MAX_TIME) | 0;
}

/** A hardware thread under the fast engine's model. It runs in slices, and has a clock of its own. */
export class Runner implements Contender {
  /** When the instructions that it has run are done. */
  cycle = 0;
  /** Under IPC control, when they were due. */
  dueCycle = 0;
  isRunning = false;
  /** Its thread's, when the model last looked. */
  notedPriority = 0;
  /** The clock, and its context's count, when it was started. */
  startCycle = 0;
  startInstructions = 0;
  /** How far `Formation` has moved its clock since then. */
  shiftCycles = 0;
  /** Of its context, while it runs. */
  program!: CompiledProgram;
  correction = new Correction();
  readonly recent: Demand = new Float64Array(Sum.Count);
  readonly waits = new Float64Array(Resource.Count);
  overload = 1;
  restraint = 1;
  pacedCycles = 0;
  recentCycles = 1;
  /** The slice that has run but is not yet on the clock, if `hasSlice`. */
  readonly slice: Demand = new Float64Array(Sum.Count);
  hasSlice = false;
  /** The last slice on the clock: its length, its end, and its stalls by `Counter`, which are yet to be scaled. */
  sliceCycles = 0;
  private sliceEndCycle = 0;
  private readonly stallCycles = new Float64Array(Counter.Count);
  private stallScale = 0;
  /** In the last slice. */
  dataMissesPerCycle = 0;
  codeMissesPerCycle = 0;
  /** The share of its time that the last slice spent on `Sum.BudgetCycles`. */
  private budgetShare = 0.25;
  /** Whether it has taken turns that are not yet in `slice`, and what they have used of their budget. */
  hasTotals = false;
  private spentTime = 0;
  /** What the model gave the slice, uncorrected. */
  private sliceModelCycles = 0;
  private readonly reader: SliceReader;

  constructor(
    private readonly chip: Chip,
    readonly thread: HardwareThread,
  ) {
    this.reader = new SliceReader(chip, thread.index);
  }

  get priority(): number {
    return this.thread.priority;
  }

  get context(): Context {
    return this.thread.context as Context;
  }

  /** Whether its context has paused, and all that came before is on the clock. */
  get isAtPause(): boolean {
    return !this.canRun && !this.hasSlice;
  }

  get canRun(): boolean {
    return this.context.pause === Pause.None || this.program.hasUntimedRecords(this.context);
  }

  /** Runs on for what should take until about `endCycle`. The core keeps the sums, for `takeTotals`. */
  runTurn(endCycle: number): void {
    const { context } = this;
    const carriedCycles = this.hasSlice ? this.slice[Sum.BudgetCycles] : 0;
    const budgetTime = toTime((endCycle - this.cycle) * this.budgetShare - carriedCycles);
    if (this.hasTotals && this.spentTime >= budgetTime) return;
    this.hasTotals = true;
    do {
      this.beginSlice(budgetTime);
      this.program.runSlice(context);
      this.spentTime = this.chip.core.endSlice();
    } while (this.spentTime < 0.9 * budgetTime && context.pause === Pause.None);
  }

  /** Makes a slice of its turns, which should have taken until about `endCycle`. Returns the number of instructions. */
  takeTotals(endCycle: number): number {
    const { instructions } = this.reader;
    this.reader.addEvents(this.context.tally);
    if (!this.hasSlice) this.slice.fill(0);
    this.addTotals(endCycle - this.cycle);
    this.hasSlice = true;
    return instructions;
  }

  /** Works out `sliceCycles`, with the waits as they now stand. */
  timeSlice(contention: Contention): void {
    this.sliceModelCycles = this.modelCycles(contention);
    this.sliceCycles = this.sliceModelCycles * this.correction.factor * this.restraint;
    const { targetIpc } = this.thread;
    this.noteRates(Math.max(this.sliceCycles, targetIpc === 0 ? 0 : this.slice[Resource.Issue] / targetIpc));
  }

  /** Puts the slice on the thread's clock. */
  finishSlice(contention: Contention): void {
    const { slice } = this;
    const { targetIpc } = this.thread;
    const instructions = slice[Resource.Issue];
    const commitCycles = instructions / this.chip.machine.commitWidth;
    const cycles = Math.max(this.sliceCycles, commitCycles);
    this.shareOutStalls(contention, cycles - commitCycles);
    this.tallyStalls(1);
    this.sliceCycles = cycles;
    // `takeBack` needs these two to be exactly equal unless the thread has waited since.
    this.cycle = this.sliceEndCycle = this.cycle + cycles;
    this.dueCycle = targetIpc === 0 ? this.cycle : this.dueCycle + instructions / targetIpc;
    this.waitUntil(this.dueCycle, Counter.ThrottleStall);
    this.hasSlice = false;
  }

  /** Takes a turn over records that the pipeline has timed, down to `leftCount`. */
  rehearseTurn(log: Records, leftCount: number): void {
    while (log.count > leftCount) {
      this.beginSlice(MAX_TIME);
      this.program.chargeLog(this.context, log, leftCount);
      this.chip.core.endSlice();
    }
  }

  /** Makes a slice of those turns, which took the pipeline `cycles`. It is for `modelCycles`, not the clock. */
  endRehearsal(cycles: number): void {
    this.slice.fill(0);
    this.sliceCycles = 0;
    this.addTotals(cycles);
    this.noteRates(cycles);
  }

  /** How long the model gives the slice, uncorrected. */
  modelCycles(contention: Contention): number {
    return contention.cyclesOf(this.slice, this.waits) * this.overload;
  }

  /** Moves its clock on, for a reason. */
  waitUntil(cycle: number, reason: Counter): void {
    if (cycle <= this.cycle) return;
    this.context.tally[reason] += cycle - this.cycle;
    this.cycle = cycle;
  }

  /**
   * A starved thread's last slice may reach far ahead. Once what starved it has stopped, the part after `cycle` comes off
   * the clock, to be timed again with the next slice.
   */
  takeBack(cycle: number): void {
    const share = Math.min((this.sliceEndCycle - cycle) / this.sliceCycles, 1);
    if (!(share > 0) || this.sliceCycles === 0 || this.sliceEndCycle !== this.cycle) return;
    this.tallyStalls(-share);
    this.cycle -= share * this.sliceCycles;
    for (let sum = 0; sum < Sum.Count; sum++) this.slice[sum] *= share;
    this.hasSlice = true;
  }

  private beginSlice(budgetTime: number): void {
    const { index, outrankingThreads } = this.thread;
    this.chip.core.beginSlice(index, outrankingThreads, budgetTime, this.busWaitTime);
  }

  /** What each miss is taken to wait for other threads. */
  private get busWaitTime(): number {
    return toTime(Math.min(this.waits[Resource.Bus], MAX_BUS_WAIT_CYCLES));
  }

  private addTotals(cycles: number): void {
    this.reader.addDemand(this.slice, this.busWaitTime);
    this.chip.core.clearTotals(this.thread.index);
    this.hasTotals = false;
    this.remember(cycles);
  }

  /** Adds the slice, which is about `cycles` long, to what it has run lately. */
  private remember(cycles: number): void {
    const { recent, slice } = this;
    const { targetIpc } = this.thread;
    const keptShare = Math.max(1 - cycles / RECENT_CYCLES, 1 - slice[Resource.Issue] / RECENT_INSTRUCTIONS, 0);
    for (let sum = 0; sum < Sum.Count; sum++) recent[sum] = keptShare * recent[sum] + slice[sum];
    this.pacedCycles = targetIpc === 0 ? 0 : recent[Resource.Issue] / targetIpc;
  }

  private noteRates(cycles: number): void {
    if (cycles === 0) return;
    this.budgetShare = this.slice[Sum.BudgetCycles] / cycles;
    this.dataMissesPerCycle = this.slice[Sum.DataMisses] / cycles;
    this.codeMissesPerCycle = this.slice[Sum.CodeMisses] / cycles;
  }

  /** Divides the slice's stalls among their causes, in the model's proportions. */
  private shareOutStalls(contention: Contention, totalCycles: number): void {
    const { slice, stallCycles } = this;
    const busCycles = contention.busCyclesOf(slice, this.waits) * this.overload;
    stallCycles[Counter.ExecutionStall] = slice[Sum.ExecutionStall];
    stallCycles[Counter.UnitStall] = Math.max(this.sliceModelCycles - slice[Sum.SoloCycles] - busCycles, 0);
    stallCycles[Counter.DataMissStall] = slice[Sum.DataMissStall];
    stallCycles[Counter.BusStall] = busCycles;
    stallCycles[Counter.InstructionMissStall] = slice[Sum.CodeMissStall];
    stallCycles[Counter.MispredictionStall] = slice[Sum.MispredictionStall];
    let sum = 0;
    for (let stall = Counter.ExecutionStall; stall <= Counter.MispredictionStall; stall++) sum += stallCycles[stall];
    if (sum === 0) stallCycles[Counter.ExecutionStall] = sum = 1;
    this.stallScale = totalCycles / sum;
  }

  private tallyStalls(share: number): void {
    const { tally } = this.context;
    const scale = share * this.stallScale;
    for (let stall = Counter.ExecutionStall; stall <= Counter.MispredictionStall; stall++)
      tally[stall] += scale * this.stallCycles[stall];
  }
}
