/**
 * How long threads wait for each other, by mean-value analysis. A request waits for the requests of other threads that
 * are queued or in service, unless it outranks them. Where that would still load a resource beyond its capacity, all
 * who share it wait longer, until it does not.
 */
import type { Machine } from "../machine.js";
import { type Demand, Resource, type Supply, suppliesOf } from "./demand.js";

export interface Contender {
  readonly priority: number;
  /** What it has run lately. */
  readonly recent: Demand;
  /** The least time that `recent` may take, under IPC control. */
  pacedCycles: number;
  /** Outputs, which are also the next solution's starting point: by resource, and the time of `recent`. */
  readonly waitCycles: Float64Array;
  cycles: number;
}

const ITERATIONS = Number(process.env.IT ?? 2);
/** Keeps a starved thread's time finite. */
const MIN_SPARE_SHARE = 0.001;

export class Contention {
  private readonly supplies: Supply[];

  constructor(machine: Machine) {
    this.supplies = suppliesOf(machine);
  }

  /** `contenders` are in order of falling priority. */
  solve(contenders: readonly Contender[]): void {
    for (let first = 0; first < contenders.length; ) {
      let end = first + 1;
      while (end < contenders.length && contenders[end].priority === contenders[first].priority) end++;
      for (let at = first; at < end; at++) time(contenders[at]);
      for (let iteration = 0; iteration < ITERATIONS; iteration++) {
        for (let resource = 0; resource < Resource.Count; resource++) this.queue(contenders, first, end, resource);
      }
      first = end;
    }
  }

  private requests(contender: Contender, resource: Resource): number {
    const { recent, waitCycles } = contender;
    if (resource !== Resource.Fetch) return recent.requests[resource];
    const extra = Math.max(recent.soloFetchGroups - recent.requests[resource], 0);
    return recent.requests[resource] + extra / (1 + FW * waitCycles[resource]);
  }

  /** One step for the threads in [first, end), which have the same priority. */
  private queue(contenders: readonly Contender[], first: number, end: number, resource: Resource): void {
    const { servers, serviceCycles } = this.supplies[resource];
    const share = serviceCycles / servers;
    let higherLoad = 0;
    let ownLoad = 0;
    let lowerLoad = 0;
    let queued = 0;
    for (let at = 0; at < contenders.length; at++) {
      const contender = contenders[at];
      const load = (share * this.requests(contender, resource)) / contender.cycles;
      if (at < first) higherLoad += load;
      else if (at < end) ownLoad += load;
      else lowerLoad += load;
      if (at < end) queued += load * contender.waitCycles[resource];
    }
    const spare = Math.max(1 - higherLoad, MIN_SPARE_SHARE);
    const busy = higherLoad + ownLoad + (serviceCycles > 1 ? Math.min(lowerLoad, 1) : 0);
    const residual = R[resource] * share * Math.min(busy, 1) ** (Math.sqrt(2 * (servers + 1)) - 2);
    let excess = -spare;
    let slope = 0;
    for (let at = first; at < end; at++) {
      const contender = contenders[at];
      const work = share * this.requests(contender, resource);
      const load = work / contender.cycles;
      contender.waitCycles[resource] =
        ((busy - load) * residual + queued - load * contender.waitCycles[resource]) / spare;
      if (first > 0) contender.waitCycles[resource] = Math.min(contender.waitCycles[resource], 1e4);
      time(contender);
      excess += work / contender.cycles;
      slope += (work * contender.recent.sensitivities[resource]) / (contender.cycles * contender.cycles);
    }
    if (excess <= 0 || slope <= 0 || (first === 0 && end === 1)) return;
    const extraCycles = ((excess / slope) * (excess + spare)) / spare;
    for (let at = first; at < end; at++) {
      contenders[at].waitCycles[resource] += extraCycles;
      time(contenders[at]);
    }
  }
}

const FW = Number(process.env.FW ?? 0.5);
const R = (process.env.R ?? ".5,.5,.5,.5,.5,.5,.5,.5,.5").split(",").map(Number);

function time(contender: Contender): void {
  contender.cycles = Math.max(contender.recent.cyclesWith(contender.waitCycles), contender.pacedCycles, 1);
}
