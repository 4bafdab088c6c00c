/**
 * How much threads slow each other, by approximate mean-value analysis: each thread's waits follow from the others' mean
 * loads, and its load from its waits. Priorities are solved from the highest down, and each sees a resource slowed by the
 * share that those above it use. Samples correct the result, so it need only be about right.
 */
import type { Machine } from "../machine.js";
import { type Demand, Resource, requestCyclesOf, Sum } from "./demand.js";

export interface Contender {
  readonly priority: number;
  /** What it has run lately. */
  readonly recent: Demand;
  /** The least time that `recent` may take, under IPC control. */
  readonly pacedCycles: number;
  /**
   * The result, and the next solution's starting point. For a shared resource, how many rivals of its own size the
   * thread shares it with; for the others, the cycles that a request waits.
   */
  readonly waits: Float64Array;
  /** Also a result: its times are multiplied by this, so that no resource does more than it can. */
  overload: number;
  /** What samples say that its times should then be multiplied by. */
  readonly correction: { readonly factor: number };
  /** A last result: how much of a correction below 1 must be undone, because a unit is already full. At least 1. */
  restraint: number;
  /** The solver's own: how long `recent` takes under those waits. */
  recentCycles: number;
}

/** These keep a starved thread's time finite. */
const MIN_SPARE_SHARE = 0.001;
const MAX_WAIT_CYCLES = 10_000;

/** The contenders of one priority, among the rest. */
class PriorityClass {
  readonly above: readonly Contender[];
  readonly members: readonly Contender[];
  /**
   * The share of a rival's waiting that an arriving request meets. By the arrival theorem it meets the system as it would be
   * without its own thread; Schweitzer's approximation of that takes away the thread's part, one of the rival's rivals.
   * Below another class the waits are mostly that class's doing, and all of them stay.
   */
  readonly foreignShare: number;

  constructor(
    readonly all: readonly Contender[],
    priority: number,
  ) {
    this.above = all.filter((contender) => contender.priority > priority);
    this.members = all.filter((contender) => contender.priority === priority);
    const rivals = this.members.length - 1;
    this.foreignShare = rivals === 0 || this.above.length > 0 ? 1 : (rivals - 1) / rivals;
  }
}

export class Contention {
  private readonly requestCycles: Float64Array;
  /** Scratch, by member of a class: its requests in flight when it wants a resource, and on average. */
  private readonly weights: Float64Array;
  private readonly presences: Float64Array;
  /** Scratch, by member: the service time of its requests that stand in a queue, on average. */
  private readonly backlogCycles: Float64Array;
  /** Scratch, by member: what its `recentCycles` are multiplied by. */
  private readonly stretches: Float64Array;

  constructor(private readonly machine: Machine) {
    this.requestCycles = requestCyclesOf(machine);
    [this.weights, this.presences, this.backlogCycles, this.stretches] = [1, 2, 3, 4].map(
      () => new Float64Array(machine.hardwareThreads),
    );
  }

  /** Takes one step from the last solution, which is enough to follow the threads. They are in order of falling priority. */
  solve(contenders: readonly Contender[]): void {
    this.time(contenders);
    for (let first = 0; first < contenders.length; ) {
      const peers = new PriorityClass(contenders, contenders[first].priority);
      this.solveClass(peers);
      first += peers.members.length;
    }
  }

  /** How long a demand takes under these waits: its time alone, and what each kind of resource adds. */
  cyclesOf(demand: Demand, waits: Float64Array): number {
    const dividerCycles =
      waits[Resource.Divider] * demand[Resource.Divider] + waits[Resource.FpDivider] * demand[Resource.FpDivider];
    return (
      demand[Sum.SoloCycles] + this.sharingCyclesOf(demand, waits) + dividerCycles + this.busCyclesOf(demand, waits)
    );
  }

  /** What the bus adds: each serial miss queues, and a burst of misses goes no faster than its share of the bandwidth. */
  busCyclesOf(demand: Demand, waits: Float64Array): number {
    const transferCycles = demand[Resource.Bus] * this.requestCycles[Resource.Bus];
    const missCycles = Math.max(demand[Sum.SoloCycles] - demand[Sum.HitCycles], transferCycles);
    const sharedCycles = transferCycles * (1 + waits[Resource.BusBandwidth]) - missCycles;
    return Math.max(waits[Resource.Bus] * demand[Sum.SerialMisses], sharedCycles);
  }

  /** What the pipelined resources add. */
  private sharingCyclesOf(demand: Demand, waits: Float64Array): number {
    // With k rivals a thread gets 1 / (1 + k) of a resource, so its requests take at least this long.
    let saturatedCycles = 0;
    for (let resource = Resource.Fetch; resource < Resource.Divider; resource++) {
      saturatedCycles = Math.max(
        saturatedCycles,
        demand[resource] * this.requestCycles[resource] * (1 + waits[resource]),
      );
    }
    // The replays measured the cost of one rival, which took half. It is taken to grow in proportion.
    const executionRivals = Math.max(
      waits[Resource.Issue],
      waits[Resource.Alu],
      waits[Resource.Branch],
      waits[Resource.Fpu],
    );
    const fetch = demand[Sum.SharedFetch] * waits[Resource.Fetch];
    const execution = demand[Sum.SharedExecution] * executionRivals;
    const accesses = demand[Sum.SharedAccesses] * waits[Resource.LoadStore];
    // The three partly hide each other, so they cost between the largest and their sum. The root of squares is a guess at where.
    const sharedCycles = Math.sqrt(fetch * fetch + execution * execution + accesses * accesses);
    return Math.max(sharedCycles, saturatedCycles - demand[Sum.HitCycles]);
  }

  private solveClass(peers: PriorityClass): void {
    for (let resource = Resource.BusBandwidth; resource <= Resource.Bus; resource++) {
      if (isUnused(peers.all, resource)) for (const { waits } of peers.members) waits[resource] = 0;
      else if (resource < Resource.Divider) this.share(peers, resource);
      else this.queue(peers, resource);
    }
    this.time(peers.members);
    this.findOverloads(peers);
    this.findRestraints(peers.members);
  }

  /** The estimates of the waits can leave a resource with more work than cycles. */
  private findOverloads(peers: PriorityClass): void {
    const { above, members } = peers;
    const stretches = this.stretches.fill(1);
    if (above.length + members.length > 1) {
      for (let resource = Resource.Fetch; resource <= Resource.Bus; resource++)
        this.stretchToFit(members, resource, this.spareShare(peers, resource));
    }
    for (let at = 0; at < members.length; at++) {
      members[at].overload = stretches[at];
      members[at].recentCycles *= stretches[at];
    }
  }

  /** So can a correction that was learnt in another phase. Only the units are checked, whose requests are counted exactly. */
  private findRestraints(members: readonly Contender[]): void {
    const { stretches } = this;
    for (let at = 0; at < members.length; at++) stretches[at] = members[at].correction.factor;
    for (let resource = Resource.Issue; resource < Resource.Bus; resource++) this.stretchToFit(members, resource, 1);
    for (let at = 0; at < members.length; at++) members[at].restraint = stretches[at] / members[at].correction.factor;
  }

  private time(contenders: readonly Contender[]): void {
    for (const contender of contenders) {
      contender.recentCycles = Math.max(this.cyclesOf(contender.recent, contender.waits), contender.pacedCycles, 1);
    }
  }

  /** The share of a resource that a contender uses, by the utilization law: its rate of requests times their service. */
  private loadOf({ recent, recentCycles }: Contender, resource: Resource): number {
    return (recent[resource] * this.requestCycles[resource]) / recentCycles;
  }

  private totalLoad(contenders: readonly Contender[], resource: Resource): number {
    let load = 0;
    for (const contender of contenders) load += this.loadOf(contender, resource);
    return load;
  }

  private spareShare({ above }: PriorityClass, resource: Resource): number {
    return Math.max(1 - this.totalLoad(above, resource), MIN_SPARE_SHARE);
  }

  /**
   * The oldest instruction issues first, so threads that want a pipelined resource at the same time get it in proportion to
   * their requests in flight. A rival is present for the share of its time that its own requests take, waits included.
   */
  private share(peers: PriorityClass, resource: Resource): void {
    const { members, foreignShare } = peers;
    const { weights, presences } = this;
    const spare = this.spareShare(peers, resource);
    let totalPresence = 0;
    for (let at = 0; at < members.length; at++) {
      const { recent, recentCycles, waits, pacedCycles } = members[at];
      const soloCycles = recent[Sum.SoloCycles];
      const cycles = Math.max(soloCycles + foreignShare * (recentCycles - soloCycles), pacedCycles, 1);
      const wantingCycles = recent[resource] * this.requestCycles[resource] * (1 + foreignShare * waits[resource]);
      weights[at] = this.weightOf(recent, resource);
      presences[at] = weights[at] * Math.min(wantingCycles / cycles, 1);
      totalPresence += presences[at];
    }
    for (let at = 0; at < members.length; at++) {
      members[at].waits[resource] = (1 + (totalPresence - presences[at]) / weights[at]) / spare - 1;
    }
  }

  /**
   * How many requests a thread has in flight when it competes for a resource: those of one window, which a misprediction
   * ends early; or for the bus, those that overlap one serial miss. Fetch goes by turns, whatever is in flight.
   */
  private weightOf(recent: Demand, resource: Resource): number {
    if (resource === Resource.Fetch) return 1;
    const windows = recent[Resource.Issue] / this.machine.windowEntries + recent[Sum.Mispredictions];
    const bursts = resource === Resource.BusBandwidth ? recent[Sum.SerialMisses] : windows;
    return Math.max(recent[resource] / (bursts + 1), 1);
  }

  /**
   * Cobham's wait at a server that is not pre-empted: the rest of the request in service, whoever made it, which is half
   * of a fixed service time; the backlog that it does not outrank; and both stretched by what higher priorities bring meanwhile.
   */
  private queue(peers: PriorityClass, resource: Resource): void {
    const { all, above, members, foreignShare } = peers;
    const { backlogCycles } = this;
    const totalLoad = this.totalLoad(all, resource);
    const spare = this.spareShare(peers, resource);
    let totalBacklog = 0;
    for (const contender of above) totalBacklog += this.backlogOf(contender, resource, foreignShare);
    for (let at = 0; at < members.length; at++) {
      backlogCycles[at] = this.backlogOf(members[at], resource, foreignShare);
      totalBacklog += backlogCycles[at];
    }
    for (let at = 0; at < members.length; at++) {
      const inService =
        (Math.min(totalLoad - this.loadOf(members[at], resource), 1) * this.requestCycles[resource]) / 2;
      members[at].waits[resource] = Math.min((inService + totalBacklog - backlogCycles[at]) / spare, MAX_WAIT_CYCLES);
    }
  }

  /** By Little's law, its load times how long each request queues: behind others, and behind its own overlapping misses. */
  private backlogOf(contender: Contender, resource: Resource, foreignShare: number): number {
    const { recent, waits } = contender;
    const load = this.loadOf(contender, resource);
    if (resource !== Resource.Bus) return load * foreignShare * waits[resource];
    const behindOthers = this.busCyclesOf(recent, waits) / (recent[Sum.SerialMisses] + 1);
    return load * (foreignShare * behindOthers + recent[Sum.SelfQueuedCycles] / (recent[Resource.Bus] + 1));
  }

  /**
   * Raises `stretches` until the members use no more than a share of a resource. Each grows in proportion to its member's load,
   * by the amount that takes the excess away to first order; for equal users it does so exactly.
   */
  private stretchToFit(members: readonly Contender[], resource: Resource, share: number): void {
    const { stretches } = this;
    let total = 0;
    let squares = 0;
    for (let at = 0; at < members.length; at++) {
      const load = this.loadOf(members[at], resource) / stretches[at];
      total += load;
      squares += load * load;
    }
    const excess = total / share - 1;
    for (let at = 0; excess > 0 && at < members.length; at++)
      stretches[at] += (excess * total * this.loadOf(members[at], resource)) / squares;
  }
}

function isUnused(contenders: readonly Contender[], resource: Resource): boolean {
  for (const { recent } of contenders) if (recent[resource] !== 0) return false;
  return true;
}
