import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import type { HardwareThread } from "../core/threads.js";
import type { Code } from "../isa/code.js";
import { lineTransferCycles } from "../machine.js";
import { Pause } from "../memory/block.js";
import { Cost, Count, Cycle, Slice } from "../memory/slice.js";
import type { CompiledProgram } from "./compiled-program.js";
import type { Contender, Contention } from "./contention.js";
import { addRequests, type Demand, Resource, Sum } from "./demand.js";

/** Keeps a slice's times within 32 bits when its thread is starved. */
const MAX_BUS_WAIT_CYCLES = 1000;

/** A hardware thread on the fast engine. It runs in slices, and has a clock of its own. */
export class Runner implements Contender {
  /** When the instructions that it has run are done. */
  cycle = 0;
  /** Under IPC control, when they were due. */
  dueCycle = 0;
  isRunning = false;
  readonly recent: Demand = new Float64Array(Sum.Count);
  readonly waits = new Float64Array(Resource.Count);
  overload = 1;
  pacedCycles = 0;
  /** The slice that has run but is not yet on the clock, if `hasSlice`. */
  private readonly slice: Demand = new Float64Array(Sum.Count);
  hasSlice = false;
  /** How the last slice was put on the clock. */
  private sliceEndCycle = 0;
  private sliceCycles = 0;
  private busStallCycles = 0;
  missesPerCycle = 0;
  private dataMisses = 0;
  /** The share of its time that the last slice spent on `Cost.Base` and on misses. */
  private budgetShare = 0.25;
  private budgetCycles = 0;
  private readonly counts: Uint16Array;
  private readonly sums: Int32Array;

  constructor(
    private readonly chip: Chip,
    readonly thread: HardwareThread,
  ) {
    const address = chip.core.slice.value;
    this.counts = new Uint16Array(chip.memory.bytes.buffer, address + Slice.Counts, Count.Lanes);
    this.sums = new Int32Array(chip.memory.bytes.buffer, address, Slice.Bytes / 4);
  }

  get priority(): number {
    return this.thread.priority;
  }

  get code(): Code {
    return this.context.code;
  }

  get context(): Context {
    return this.thread.context as Context;
  }

  /** Runs what should take until about `endCycle`. */
  runSlice(program: CompiledProgram, endCycle: number, memoryCycles: number): void {
    const { index, outrankingThreads, targetIpc } = this.thread;
    const budgetCycles = (endCycle - this.cycle) * this.budgetShare;
    const busWaitCycles = Math.min(this.waits[Resource.Bus], MAX_BUS_WAIT_CYCLES);
    const { context } = this;
    if (!this.hasSlice) {
      this.slice.fill(0);
      this.budgetCycles = this.dataMisses = 0;
    }
    do {
      const limitCycles = budgetCycles - this.budgetCycles;
      this.chip.core.beginSlice(index, outrankingThreads, limitCycles * Cycle.Parts, busWaitCycles * Cycle.Parts);
      program.runSlice(context);
      this.readSlice(busWaitCycles);
    } while (this.budgetCycles < 0.9 * budgetCycles && context.pause === Pause.None);
    this.hasSlice = true;
    const keptShare = Math.max(1 - (endCycle - this.cycle) / memoryCycles, 0);
    for (let sum = 0; sum < Sum.Count; sum++) this.recent[sum] = keptShare * this.recent[sum] + this.slice[sum];
    this.pacedCycles = targetIpc === 0 ? 0 : this.recent[Resource.Issue] / targetIpc;
  }

  /** Puts the slice on the thread's clock, with the waits as they now stand. */
  finishSlice(contention: Contention): void {
    const { slice, waits } = this;
    const { tally } = this.context;
    const { targetIpc } = this.thread;
    const cycles = contention.cyclesOf(slice, waits) * this.overload;
    const busCycles = contention.busCyclesOf(slice, waits) * this.overload;
    this.dueCycle = targetIpc === 0 ? this.cycle + cycles : this.dueCycle + slice[Resource.Issue] / targetIpc;
    const throttleCycles = Math.max(this.dueCycle - this.cycle - cycles, 0);
    tally[Counter.BusStall] += busCycles;
    tally[Counter.UnitStall] += cycles - slice[Sum.SoloCycles] - busCycles;
    tally[Counter.ThrottleStall] += throttleCycles;
    this.sliceEndCycle = this.cycle + cycles;
    this.sliceCycles = cycles;
    this.busStallCycles = busCycles;
    this.cycle = this.sliceEndCycle + throttleCycles;
    this.hasSlice = false;
    if (cycles === 0) return;
    this.budgetShare = this.budgetCycles / (cycles + throttleCycles);
    this.missesPerCycle = this.dataMisses / (cycles + throttleCycles);
  }

  /**
   * A starved thread's last slice may reach far ahead. Once what starved it has stopped, the part after `cycle` comes off
   * the clock, to be timed again with the next slice.
   */
  takeBack(cycle: number): void {
    const share = Math.min((this.sliceEndCycle - cycle) / this.sliceCycles, 1);
    if (!(share > 0) || this.sliceEndCycle !== this.cycle) return;
    const { tally } = this.context;
    tally[Counter.BusStall] -= share * this.busStallCycles;
    tally[Counter.UnitStall] -= share * (this.sliceCycles - this.slice[Sum.SoloCycles] - this.busStallCycles);
    this.cycle -= share * this.sliceCycles;
    for (let sum = 0; sum < Sum.Count; sum++) this.slice[sum] *= share;
    this.budgetCycles *= share;
    this.dataMisses *= share;
    this.hasSlice = true;
  }

  private time(field: Slice, lane = 0): number {
    return this.sums[field / 4 + lane] / Cycle.Parts;
  }

  private readSlice(busWaitCycles: number): void {
    const { slice, counts, sums } = this;
    const { machine } = this.chip;
    const { tally } = this.context;
    const instructions = counts[Count.Instructions] + sums[Slice.PartialInstructions / 4];
    const codeMisses = sums[Slice.InstructionMisses / 4];
    const serialMisses = sums[Slice.SerialMisses / 4];
    const baseCycles = this.time(Slice.Costs, Cost.Base);
    const codeMissCycles = codeMisses * (machine.memoryLatencyCycles + lineTransferCycles(machine));
    const dataMissCycles = Math.max(this.time(Slice.MissTime) - serialMisses * busWaitCycles, 0);
    const hitCycles = baseCycles + this.time(Slice.MispredictionTime);
    this.budgetCycles += baseCycles + this.time(Slice.MissTime) + codeMissCycles + codeMisses * busWaitCycles;

    addRequests(slice, counts);
    slice[Resource.Fetch] += sums[Slice.CutGroups / 4];
    const transfers = sums[Slice.DataMisses / 4] + sums[Slice.WriteBacks / 4] + codeMisses;
    slice[Resource.Bus] += transfers;
    slice[Resource.BusBandwidth] = slice[Resource.Bus];
    slice[Sum.SoloCycles] += hitCycles + dataMissCycles + codeMissCycles;
    slice[Sum.HitCycles] += hitCycles;
    for (let lane = Cost.SharedFetch; lane < Cost.Lanes; lane++) {
      slice[Sum.SharedFetch + lane - Cost.SharedFetch] += Math.max(this.time(Slice.Costs, lane), 0);
    }
    // A thread that fills the bus by itself waits for no single miss, but still for each window of them.
    slice[Sum.SerialMisses] += Math.max(serialMisses + codeMisses, transfers / machine.windowEntries);
    slice[Sum.SelfQueuedCycles] += this.time(Slice.SelfQueuedTime);
    slice[Sum.Mispredictions] += sums[Slice.Mispredictions / 4];

    this.dataMisses += sums[Slice.DataMisses / 4];
    tally[Counter.Instructions] += instructions;
    tally[Counter.InstructionMisses] += codeMisses;
    tally[Counter.DataMisses] += sums[Slice.DataMisses / 4];
    tally[Counter.WriteBacks] += sums[Slice.WriteBacks / 4];
    tally[Counter.Mispredictions] += sums[Slice.Mispredictions / 4];
    tally[Counter.ExecutionStall] += Math.max(baseCycles - instructions / machine.commitWidth, 0);
    tally[Counter.MispredictionStall] += this.time(Slice.MispredictionTime);
    tally[Counter.DataMissStall] += dataMissCycles;
    tally[Counter.InstructionMissStall] += codeMissCycles;
  }
}
