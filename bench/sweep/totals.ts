/** Sums a sweep's sets as they finish, in any order, and keeps only a bit for each. */
import { RatioEstimate, shareInterval } from "./intervals.js";
import type { SweepIdentity } from "./plan.js";
import { type Shard, setsOfShard } from "./shard.js";

export const COUNT_NAMES = [
  "hiReleased",
  "hiOverran",
  "hiMissed",
  "loReleased",
  "loFinished",
  "loDropped",
  "loMissed",
  "exceeded",
  "preemptions",
  "migrations",
] as const;

/** `exceeded` counts the missed jobs that were stopped at their WCET, which happens only on the emulator. */
export type RunCounts = Record<(typeof COUNT_NAMES)[number], number>;

export interface SetRecord {
  readonly utilization: number;
  readonly index: number;
  /** In the order of the policies. */
  readonly runs: readonly RunCounts[];
}

type Rate = "executionRate" | "successRate" | "hiMissRate";

/** Rates are fractions, each with the ends of its 95% confidence interval. Counts are sums over the sets. */
export interface SweepRow extends Readonly<RunCounts>, Readonly<Record<Rate | `${Rate}${"Low" | "High"}`, number>> {
  readonly utilization: number;
  readonly policy: string;
  readonly sets: number;
  readonly preemptionsPerTick: number;
  readonly migrationsPerTick: number;
}

export interface SweepResult extends SweepIdentity {
  readonly rows: readonly SweepRow[];
}

/** One policy at one utilization. */
class Cell {
  sets = 0;
  private setsWithoutMiss = 0;
  private setsWithHiMiss = 0;
  private readonly execution = new RatioEstimate();
  private readonly sums = Object.fromEntries(COUNT_NAMES.map((name) => [name, 0])) as RunCounts;

  add(run: RunCounts): void {
    this.sets++;
    if (run.hiMissed + run.loMissed === 0) this.setsWithoutMiss++;
    if (run.hiMissed > 0) this.setsWithHiMiss++;
    this.execution.add(run.loFinished, run.loReleased);
    for (const name of COUNT_NAMES) this.sums[name] += run[name];
  }

  row(utilization: number, policy: string, ticks: number): SweepRow {
    const { sets, sums } = this;
    const [executionRateLow, executionRateHigh] = this.execution.interval;
    const [successRateLow, successRateHigh] = shareInterval(this.setsWithoutMiss, sets);
    const [hiMissRateLow, hiMissRateHigh] = shareInterval(this.setsWithHiMiss, sets);
    return {
      utilization,
      policy,
      sets,
      executionRate: this.execution.ratio,
      executionRateLow,
      executionRateHigh,
      successRate: this.setsWithoutMiss / sets,
      successRateLow,
      successRateHigh,
      hiMissRate: this.setsWithHiMiss / sets,
      hiMissRateLow,
      hiMissRateHigh,
      preemptionsPerTick: sums.preemptions / (sets * ticks),
      migrationsPerTick: sums.migrations / (sets * ticks),
      ...sums,
    };
  }
}

export class Totals {
  readonly setCount: number;
  finishedSets = 0;
  private readonly finishedBits: Uint8Array;
  /** By utilization, then by policy. */
  private readonly cells: Cell[][];

  constructor(readonly identity: SweepIdentity) {
    const { utilizations, policies, sets } = identity.settings;
    this.setCount = utilizations.length * sets;
    this.finishedBits = new Uint8Array(Math.ceil(this.setCount / 8));
    this.cells = utilizations.map(() => policies.map(() => new Cell()));
  }

  *pendingSets(shard: Shard): Generator<number> {
    for (const setNumber of setsOfShard(shard, this.setCount)) if (!this.has(setNumber)) yield setNumber;
  }

  isFinished(shard: Shard): boolean {
    return this.pendingSets(shard).next().done === true;
  }

  private has(setNumber: number): boolean {
    return (this.finishedBits[setNumber >> 3] & (1 << (setNumber & 7))) !== 0;
  }

  /** A set that was added before is left out. */
  add({ utilization, index, runs }: SetRecord): void {
    const { utilizations, sets } = this.identity.settings;
    const point = utilizations.indexOf(utilization);
    const setNumber = point * sets + index;
    if (this.has(setNumber)) return;
    this.finishedBits[setNumber >> 3] |= 1 << (setNumber & 7);
    this.finishedSets++;
    for (const [policy, run] of runs.entries()) this.cells[point][policy].add(run);
  }

  result(): SweepResult {
    const { utilizations, policies, ticks } = this.identity.settings;
    const rows = this.cells.flatMap((cells, point) =>
      cells.flatMap((cell, policy) => (cell.sets > 0 ? cell.row(utilizations[point], policies[policy], ticks) : [])),
    );
    return { ...this.identity, rows };
  }
}
