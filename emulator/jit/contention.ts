/**
 * How much threads slow each other, by approximate mean-value analysis. Threads that want a pipelined resource at the
 * same time share it in proportion to their requests in flight, since the oldest issues first. For the bus and the
 * dividers they queue. A thread has only the share of each resource that higher priorities leave.
 */
import type { Machine } from "../machine.js";
import { CONVOY_WINDOWS, type Demand, Resource, requestCyclesOf, Sum } from "./demand.js";

export interface Contender {
  readonly priority: number;
  readonly program: object;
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
}

/** These keep a starved thread's time finite. */
const MIN_SPARE_SHARE = 0.001;
const MAX_WAIT_CYCLES = 10_000;

export class Contention {
  private readonly requestCycles: Float64Array;
  private contenders: readonly Contender[] = [];
  /** The contenders of the priority that is being solved are [first, end). */
  private first = 0;
  private end = 0;
  /** The share of a rival's waiting that is not the arriving thread's own doing. */
  private foreignShare = 0;
  /** By contender: the time of its recent demand, and scratch. */
  private readonly cycles: Float64Array;
  private readonly weights: Float64Array;
  private readonly presences: Float64Array;

  constructor(private readonly machine: Machine) {
    this.requestCycles = requestCyclesOf(machine);
    [this.cycles, this.weights, this.presences] = [1, 2, 3].map(() => new Float64Array(machine.hardwareThreads));
  }

  /** Takes one step from the last solution, which is enough to follow the threads. They are in order of falling priority. */
  solve(contenders: readonly Contender[]): void {
    this.contenders = contenders;
    this.time(0, contenders.length);
    for (this.first = 0; this.first < contenders.length; this.first = this.end) {
      const { priority } = contenders[this.first];
      for (this.end = this.first + 1; this.end < contenders.length && contenders[this.end].priority === priority; )
        this.end++;
      const rivals = this.end - this.first - 1;
      this.foreignShare = rivals === 0 || this.first > 0 ? 1 : (rivals - 1) / rivals;
      for (let resource = Resource.BusBandwidth; resource < Resource.Divider; resource++) this.share(resource);
      for (let resource = Resource.Divider; resource <= Resource.Bus; resource++) this.queue(resource);
      this.time(this.first, this.end);
      for (let at = this.first; at < this.end; at++) contenders[at].overload = 1;
      for (let resource = Resource.Fetch; resource <= Resource.Bus; resource++) this.spreadOverload(resource);
      if (this.isConvoy()) this.spreadOverload(Resource.Convoy);
    }
  }

  /** How long a demand takes under these waits. */
  cyclesOf(demand: Demand, waits: Float64Array): number {
    let saturatedCycles = 0;
    for (let resource = Resource.Fetch; resource < Resource.Divider; resource++) {
      saturatedCycles = Math.max(
        saturatedCycles,
        demand[resource] * this.requestCycles[resource] * (1 + waits[resource]),
      );
    }
    const executionRivals = Math.max(
      waits[Resource.Issue],
      waits[Resource.Alu],
      waits[Resource.Branch],
      waits[Resource.Fpu],
    );
    const fetch = demand[Sum.SharedFetch] * waits[Resource.Fetch];
    const execution = demand[Sum.SharedExecution] * executionRivals;
    const accesses = demand[Sum.SharedAccesses] * waits[Resource.LoadStore];
    // The three partly hide each other: together they cost less than their sum, and more than the largest.
    const sharedCycles = Math.sqrt(fetch * fetch + execution * execution + accesses * accesses);
    return (
      demand[Sum.SoloCycles] +
      Math.max(sharedCycles, saturatedCycles - demand[Sum.HitCycles]) +
      waits[Resource.Divider] * demand[Resource.Divider] +
      waits[Resource.FpDivider] * demand[Resource.FpDivider] +
      this.busCyclesOf(demand, waits)
    );
  }

  /** What the bus adds: each serial miss queues, and a burst of misses goes no faster than its share of the bandwidth. */
  busCyclesOf(demand: Demand, waits: Float64Array): number {
    const transferCycles = demand[Resource.Bus] * this.requestCycles[Resource.Bus];
    const missCycles = Math.max(demand[Sum.SoloCycles] - demand[Sum.HitCycles], transferCycles);
    const sharedCycles = transferCycles * (1 + waits[Resource.BusBandwidth]) - missCycles;
    return Math.max(waits[Resource.Bus] * demand[Sum.SerialMisses], sharedCycles);
  }

  private time(first: number, end: number): void {
    for (let at = first; at < end; at++) {
      const { recent, waits, pacedCycles } = this.contenders[at];
      this.cycles[at] = Math.max(this.cyclesOf(recent, waits), pacedCycles, 1);
    }
  }

  /** The share of a resource that a contender uses. */
  private loadOf(at: number, resource: Resource): number {
    return (this.contenders[at].recent[resource] * this.requestCycles[resource]) / this.cycles[at];
  }

  /** Also clears the waits for such a resource. */
  private isUnused(resource: Resource): boolean {
    for (const { recent } of this.contenders) if (recent[resource] !== 0) return false;
    for (const { waits } of this.contenders) waits[resource] = 0;
    return true;
  }

  private spareShare(resource: Resource): number {
    let spare = 1;
    for (let at = 0; at < this.first; at++) spare -= this.loadOf(at, resource);
    return Math.max(spare, MIN_SPARE_SHARE);
  }

  private share(resource: Resource): void {
    const { contenders, weights, presences, first, end, foreignShare } = this;
    if (this.isUnused(resource)) return;
    const spare = this.spareShare(resource);
    let totalPresence = 0;
    for (let at = first; at < end; at++) {
      const { recent, waits, pacedCycles } = contenders[at];
      const cycles = Math.max(
        recent[Sum.SoloCycles] + foreignShare * (this.cycles[at] - recent[Sum.SoloCycles]),
        pacedCycles,
        1,
      );
      const requests = recent[resource];
      const wantedShare = (requests * this.requestCycles[resource] * (1 + foreignShare * waits[resource])) / cycles;
      weights[at] = this.weightOf(recent, resource);
      presences[at] = weights[at] * Math.min(wantedShare, 1);
      totalPresence += presences[at];
    }
    for (let at = first; at < end; at++) {
      contenders[at].waits[resource] = (1 + (totalPresence - presences[at]) / weights[at]) / spare - 1;
    }
  }

  /** How many requests a thread has in flight when it competes for a resource. */
  private weightOf(recent: Demand, resource: Resource): number {
    if (resource === Resource.Fetch) return 1;
    const windows = recent[Resource.Issue] / this.machine.windowEntries + recent[Sum.Mispredictions];
    return Math.max(
      recent[resource] / ((resource === Resource.BusBandwidth ? recent[Sum.SerialMisses] : windows) + 1),
      1,
    );
  }

  /** A request waits for half of the one in service, whoever made it, and for those queued that it does not outrank. */
  private queue(resource: Resource): void {
    const { contenders, presences, first, end } = this;
    if (this.isUnused(resource)) return;
    const halfService = this.requestCycles[resource] / 2;
    let totalLoad = 0;
    let totalQueued = 0;
    for (let at = 0; at < contenders.length; at++) {
      const load = this.loadOf(at, resource);
      presences[at] = at < end ? load * this.queuedCycles(contenders[at], resource) : 0;
      totalLoad += load;
      totalQueued += presences[at];
    }
    const spare = this.spareShare(resource);
    for (let at = first; at < end; at++) {
      const inService = Math.min(totalLoad - this.loadOf(at, resource), 1) * halfService;
      const waitCycles = (inService + totalQueued - presences[at]) / spare;
      contenders[at].waits[resource] = Math.min(waitCycles, MAX_WAIT_CYCLES);
    }
  }

  /** How long each request of a rival stands in the queue: behind others, and behind the rival's own overlapping misses. */
  private queuedCycles({ recent, waits }: Contender, resource: Resource): number {
    if (resource !== Resource.Bus) return this.foreignShare * waits[resource];
    const behindOthers = this.busCyclesOf(recent, waits) / (recent[Sum.SerialMisses] + 1);
    return this.foreignShare * behindOthers + recent[Sum.SelfQueuedCycles] / (recent[Resource.Bus] + 1);
  }

  /** Threads of a higher priority would break a convoy up, and so do frequent mispredictions. */
  private isConvoy(): boolean {
    for (let at = 1; at < this.end; at++) if (this.contenders[at].program !== this.contenders[0].program) return false;
    const { recent } = this.contenders[0];
    const reach = CONVOY_WINDOWS * this.machine.windowEntries;
    return this.first === 0 && recent[Sum.Mispredictions] * reach < recent[Resource.Issue];
  }

  /** The estimates above can leave a resource with more work than cycles. Its users pay, the heaviest most. */
  private spreadOverload(resource: Resource): void {
    const { contenders, first, end } = this;
    let load = 0;
    let squares = 0;
    for (let at = first; at < end; at++) {
      load += this.loadOf(at, resource);
      squares += this.loadOf(at, resource) ** 2;
    }
    const excess = load / this.spareShare(resource) - 1;
    if (excess <= 0 || end === 1) return;
    for (let at = first; at < end; at++) {
      const stretch = 1 + (excess * load * this.loadOf(at, resource)) / squares;
      contenders[at].overload *= stretch;
      this.cycles[at] *= stretch;
    }
  }
}
