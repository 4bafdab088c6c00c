import { lineTransferCycles, type Machine } from "../machine.js";

/** What threads compete for. Those before Divider are shared; for the rest, threads queue. */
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
  Mispredictions,
  Count,
}

/** What a stretch of one thread's instructions asks of the processor, by `Resource` and `Sum`. */
export type Demand = Float64Array;
