import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import type { HardwareThread } from "../core/threads.js";
import { lineTransferCycles } from "../machine.js";
import { Cost, Count, Cycle, Slice } from "../memory/slice.js";
import type { CompiledProgram } from "./compiled-program.js";
import type { Contender } from "./contention.js";
import { Demand, Resource } from "./demand.js";

/** Keeps a slice's 16-bit counts from overflowing. */
export const MAX_SLICE_CYCLES = 3500;

/** A hardware thread on the fast engine. It runs in slices, and has a clock of its own. */
export class Runner implements Contender {
  /** When the instructions that it has run are done. */
  cycle = 0;
  /** Under IPC control, when they were due. */
  dueCycle = 0;
  isRunning = false;
  readonly recent = new Demand();
  readonly waitCycles = new Float64Array(Resource.Count);
  pacedCycles = 0;
  cycles = 1;
  /** The slice that has run but is not yet on the clock, if `hasSlice`. */
  private readonly slice = new Demand();
  hasSlice = false;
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

  get context(): Context {
    return this.thread.context as Context;
  }

  /** Runs what should take until about `endCycle`. */
  runSlice(program: CompiledProgram, endCycle: number, memoryCycles: number): void {
    const { index, outrankingThreads, targetIpc } = this.thread;
    const budgetCycles = Math.min((endCycle - this.cycle) * this.budgetShare, MAX_SLICE_CYCLES);
    const busWaitCycles = Math.min(this.waitCycles[Resource.Bus], 1000);
    this.chip.core.beginSlice(index, outrankingThreads, budgetCycles * Cycle.Parts, busWaitCycles * Cycle.Parts);
    program.runSlice(this.context);
    this.readSlice(busWaitCycles);
    this.hasSlice = true;
    this.recent.blend(Math.max(1 - (endCycle - this.cycle) / memoryCycles, 0), this.slice);
    this.pacedCycles = targetIpc === 0 ? 0 : this.recent.instructions / targetIpc;
  }

  /** Puts the slice on the thread's clock, with the waits as they now stand. */
  finishSlice(): void {
    const { slice, waitCycles } = this;
    const { tally } = this.context;
    const { targetIpc } = this.thread;
    const cycles = slice.cyclesWith(waitCycles);
    const fetchCycles = slice.sensitivities[Resource.Fetch] * waitCycles[Resource.Fetch];
    const busCycles = slice.sensitivities[Resource.Bus] * waitCycles[Resource.Bus];
    this.dueCycle = targetIpc === 0 ? this.cycle + cycles : this.dueCycle + slice.instructions / targetIpc;
    const throttleCycles = Math.max(this.dueCycle - this.cycle - cycles, 0);
    tally[Counter.FetchStall] += fetchCycles;
    tally[Counter.BusStall] += busCycles;
    tally[Counter.UnitStall] += cycles - slice.soloCycles - fetchCycles - busCycles;
    tally[Counter.ThrottleStall] += throttleCycles;
    this.cycle += cycles + throttleCycles;
    if (cycles > 0) this.budgetShare = this.budgetCycles / (cycles + throttleCycles);
    this.hasSlice = false;
  }

  private time(field: Slice, lane = 0): number {
    return this.sums[field / 4 + lane] / Cycle.Parts;
  }

  private readSlice(busWaitCycles: number): void {
    const { slice, counts, sums } = this;
    const { requests, sensitivities } = slice;
    const { machine } = this.chip;
    const { tally } = this.context;
    const instructions = counts[Count.Instructions] + sums[Slice.PartialInstructions / 4];
    const codeMisses = sums[Slice.InstructionMisses / 4];
    const serialMisses = sums[Slice.SerialMisses / 4];
    const baseCycles = this.time(Slice.Costs, Cost.Base);
    const codeMissCycles = codeMisses * (machine.memoryLatencyCycles + lineTransferCycles(machine));
    const dataMissCycles = Math.max(this.time(Slice.MissTime) - serialMisses * busWaitCycles, 0);
    this.budgetCycles = baseCycles + this.time(Slice.MissTime) + codeMissCycles + codeMisses * busWaitCycles;
    slice.instructions = instructions;
    slice.soloCycles = baseCycles + this.time(Slice.MispredictionTime) + dataMissCycles + codeMissCycles;
    slice.soloFetchGroups = counts[Count.SoloQuarterGroups] / 4;

    requests[Resource.Fetch] = counts[Count.FetchGroups];
    requests[Resource.Issue] = requests[Resource.Alu] = instructions;
    for (let lane = Count.Branches; lane <= Count.FpDivides; lane++) {
      requests[Resource.Branch + lane - Count.Branches] = counts[lane];
      requests[Resource.Alu] -= counts[lane];
    }
    requests[Resource.Bus] = sums[Slice.DataMisses / 4] + sums[Slice.WriteBacks / 4] + codeMisses;

    const perAccessWait = Math.max(this.time(Slice.Costs, Cost.PerAccessWait), 0);
    const perIssueWait = Math.max(this.time(Slice.Costs, Cost.PerIssueWait), 0);
    const perInstruction = perIssueWait / Math.max(instructions - counts[Count.Accesses], 1);
    sensitivities[Resource.Fetch] = Math.max(this.time(Slice.Costs, Cost.PerFetchWait), 0);
    sensitivities[Resource.Issue] = perIssueWait + perAccessWait;
    sensitivities[Resource.Alu] = perInstruction * requests[Resource.Alu];
    sensitivities[Resource.Branch] = perInstruction * requests[Resource.Branch];
    sensitivities[Resource.LoadStore] = perAccessWait;
    sensitivities[Resource.Fpu] = perInstruction * requests[Resource.Fpu];
    sensitivities[Resource.Divider] = requests[Resource.Divider];
    sensitivities[Resource.FpDivider] = requests[Resource.FpDivider];
    sensitivities[Resource.Bus] = serialMisses + codeMisses;
    // However much slack it has, a window that waits gets no further than its length.
    for (let resource = Resource.Fetch; resource < Resource.Count; resource++) {
      if (requests[resource] === 0) continue;
      const least = Math.min(instructions / machine.windowEntries, requests[resource]);
      if (resource !== Resource.Bus) sensitivities[resource] = Math.max(sensitivities[resource], LS * least);
    }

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
const LS = Number(process.env.LS ?? 0.5);
