import { lineTransferCycles, type Machine } from "../machine.js";
import { Count } from "../memory/slice.js";

/** What threads compete for. Those before Divider are shared; up to Bus, threads queue. */
export const enum Resource {
  /** The bus again, as what a thread's bursts of misses share with those of others. */
  BusBandwidth,
  Fetch,
  Issue,
  Alu,
  Branch,
  LoadStore,
  Fpu,
  Divider,
  FpDivider,
  Bus,
  Count,
}

/** By `Resource`: the cycles for which one request takes up the whole of it. */
export function requestCyclesOf(machine: Machine): Float64Array {
  return Float64Array.of(
    lineTransferCycles(machine),
    1,
    1 / machine.issueWidth,
    1 / machine.aluUnits,
    1 / machine.branchUnits,
    1 / machine.loadStoreUnits,
    1 / machine.fpuUnits,
    machine.divideLatencyCycles / machine.dividerUnits,
    machine.fpDivideLatencyCycles / machine.fpDividerUnits,
    lineTransferCycles(machine),
  );
}

/** Beyond its requests for each `Resource`, the sums that describe a stretch of a thread's instructions. */
export const enum Sum {
  /** How long they take with no other thread running; and the same if every access hit. */
  SoloCycles = Resource.Count,
  HitCycles,
  /** The `Cost` lanes of the same names. */
  SharedFetch,
  SharedExecution,
  SharedAccesses,
  /** Misses that are waited for one after another. */
  SerialMisses,
  /** What its transfers spend queued behind each other. */
  SelfQueuedCycles,
  Mispredictions,
  /** The parts of `SoloCycles`, beyond committing at full width. */
  ExecutionStall,
  MispredictionStall,
  DataMissStall,
  CodeMissStall,
  /** What slices are limited by: `Cost.Base` and misses, with their expected waits for the bus. */
  BudgetCycles,
  DataMisses,
  CodeMisses,
  Count,
}

/** What a stretch of one thread's instructions asks of the processor, by `Resource` and `Sum`. */
export type Demand = Float64Array;

/** Adds the requests that some `Count` lanes tell of. */
export function addRequests(demand: Demand, counts: Int32Array): void {
  demand[Resource.Fetch] += counts[Count.FetchGroups];
  demand[Resource.Issue] += counts[Count.Instructions];
  demand[Resource.Alu] += counts[Count.Instructions];
  for (let lane = Count.Branches; lane <= Count.FpDivides; lane++) {
    demand[Resource.Branch + lane - Count.Branches] += counts[lane];
    demand[Resource.Alu] -= counts[lane];
  }
}
