import type { Chip } from "../core/chip.js";
import { Counter } from "../core/counter.js";
import { lineTransferCycles, type Machine } from "../machine.js";
import { Cost, Count, Cycle, Slice, Totals } from "../memory/slice.js";
import { addRequests, type Demand, Resource, Sum } from "./demand.js";

/** Reads the `Totals` of a thread's slices. */
export class SliceReader {
  private readonly machine: Machine;
  private readonly missCycles: number;
  private readonly counts: Int32Array;
  private readonly sums: Int32Array;

  constructor({ machine, memory, core }: Chip, thread: number) {
    const address = core.totalsAddress(thread);
    this.machine = machine;
    this.missCycles = machine.memoryLatencyCycles + lineTransferCycles(machine);
    this.counts = new Int32Array(memory.bytes.buffer, address + Totals.Counts, Count.Lanes);
    this.sums = new Int32Array(memory.bytes.buffer, address + Totals.Sums, Slice.SumBytes / 4);
  }

  get instructions(): number {
    return this.counts[Count.Instructions] + this.sums[Slice.PartialInstructions / 4];
  }

  /** Adds what is counted exactly to a context's tally. */
  addEvents(tally: Float64Array): void {
    const { sums } = this;
    tally[Counter.Instructions] += this.instructions;
    tally[Counter.InstructionMisses] += sums[Slice.InstructionMisses / 4];
    tally[Counter.DataMisses] += sums[Slice.DataMisses / 4];
    tally[Counter.WriteBacks] += sums[Slice.WriteBacks / 4];
    tally[Counter.Mispredictions] += sums[Slice.Mispredictions / 4];
  }

  /** `busWaitTime` is what the slice took each miss to wait for other threads; a demand leaves that out. */
  addDemand(demand: Demand, busWaitTime: number): void {
    const { sums, machine } = this;
    const busWaitCycles = busWaitTime / Cycle.Parts;
    const codeWaits = sums[Slice.InstructionMisses / 4] + sums[Slice.SharedCodeMisses / 4];
    const serialMisses = sums[Slice.SerialMisses / 4];
    const transfers = sums[Slice.DataMisses / 4] + sums[Slice.WriteBacks / 4] + sums[Slice.InstructionMisses / 4];
    const baseCycles = this.cycles(Slice.Costs, Cost.Base);
    const mispredictionCycles = Math.max(this.cycles(Slice.MispredictionTime), 0);
    const codeMissCycles = codeWaits * this.missCycles;
    const dataMissCycles = Math.max(this.cycles(Slice.MissTime) - serialMisses * busWaitCycles, 0);

    addRequests(demand, this.counts);
    demand[Resource.Bus] += transfers;
    demand[Resource.BusBandwidth] += transfers;
    demand[Sum.HitCycles] += baseCycles + mispredictionCycles;
    demand[Sum.SoloCycles] += baseCycles + mispredictionCycles + dataMissCycles + codeMissCycles;
    for (let lane = Cost.SharedFetch; lane < Cost.Lanes; lane++) {
      demand[Sum.SharedFetch + lane - Cost.SharedFetch] += Math.max(this.cycles(Slice.Costs, lane), 0);
    }
    // A thread that fills the bus by itself waits for no single miss, but still for each window of them.
    demand[Sum.SerialMisses] += Math.max(serialMisses + codeWaits, transfers / machine.windowEntries);
    demand[Sum.SelfQueuedCycles] += this.cycles(Slice.SelfQueuedTime);
    demand[Sum.Mispredictions] += sums[Slice.Mispredictions / 4];
    demand[Sum.ExecutionStall] += Math.max(baseCycles - this.instructions / machine.commitWidth, 0);
    demand[Sum.MispredictionStall] += mispredictionCycles;
    demand[Sum.DataMissStall] += dataMissCycles;
    demand[Sum.CodeMissStall] += codeMissCycles;
    demand[Sum.BudgetCycles] += baseCycles + this.cycles(Slice.MissTime) + codeMissCycles + codeWaits * busWaitCycles;
    demand[Sum.DataMisses] += sums[Slice.DataMisses / 4];
    demand[Sum.CodeMisses] += sums[Slice.InstructionMisses / 4];
  }

  private cycles(field: Slice, lane = 0): number {
    return this.sums[(field >> 2) + lane] / Cycle.Parts;
  }
}
