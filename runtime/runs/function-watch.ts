/** Keeps the WCET functions true: compares each with the cycles that its task's jobs took, and fits it to them anew. */
import { formatPercent } from "../../support/format.js";
import { quoteAll } from "../../support/quote.js";
import type { Task, TaskSet } from "../../tasksets/task-set.js";
import { growth, type WcetFunction, wcetCycles, wcetTicks } from "../../tasksets/wcet-function.js";
import type { JobExecution } from "./task-context.js";

export interface FunctionCheck {
  readonly task: string;
  /** The jobs that finished, or had passed the function when they were stopped. */
  readonly jobs: number;
  readonly jobsAbove: number;
  /** Of those above: the ones that never finished, and so would have taken still more. */
  readonly unfinishedJobs: number;
  /** The most that a job took, over the function at its n. */
  readonly largestShare: number;
  /** The same kind of WCET, just covering every one of those jobs. */
  readonly refitted: Task["wcet"];
  /** C(h) by the refitted function, less that by the given one. */
  readonly changeTicks: number;
}

interface Seen {
  jobs: number;
  jobsAbove: number;
  unfinishedJobs: number;
  largestShare: number;
  readonly slowestBySize: Map<number, number>;
}

/** A function is called far too large if no job took this share of it. */
const FAR_BELOW = 0.5;
/** Sizes must span this factor before they say anything of the function's slope. */
const LEAST_SPAN = 2;

/** The line above all points with the least sum of slack, and with neither coefficient below 0. */
function coveringLine(points: readonly (readonly [x: number, y: number])[]): { a: number; b: number } {
  const meanX = points.reduce((sum, [x]) => sum + x, 0) / points.length;
  const intercept = (a: number): number => points.reduce((most, [x, y]) => Math.max(most, y - a * x), 0);
  let [low, high] = [0, points.reduce((most, [x, y]) => (x > 0 ? Math.max(most, y / x) : most), 0)];
  // The slack grows with the line's height at the mean, which is convex in the slope: a ternary search finds its least.
  for (let step = 0; step < 100; step++) {
    const [left, right] = [(2 * low + high) / 3, (low + 2 * high) / 3];
    if (left * meanX + intercept(left) <= right * meanX + intercept(right)) high = right;
    else low = left;
  }
  return { a: high, b: Math.ceil(intercept(high)) };
}

/** Scales the function if the sizes say nothing of its slope, and otherwise draws it anew. */
function refit(wcet: WcetFunction, { slowestBySize, largestShare }: Seen): WcetFunction {
  const sizes = [...slowestBySize.keys()].sort((a, b) => a - b);
  const [smallest, largest] = [sizes[0], sizes[sizes.length - 1]];
  // No factor lifts a function that gives no cycles.
  const canScale = wcetCycles(wcet, smallest) >= 1;
  if (canScale && largest < LEAST_SPAN * Math.max(1, smallest)) {
    return { ...wcet, a: wcet.a * largestShare, b: Math.ceil(wcet.b * largestShare) + 1 };
  }
  const points = [...slowestBySize].map(([n, cycles]) => [growth(wcet.model, wcet.log, n), cycles] as const);
  return { ...wcet, ...coveringLine(points) };
}

export class FunctionWatch {
  private readonly byTask = new Map<number, Seen>();

  constructor(
    private readonly taskSet: TaskSet,
    private readonly tickCycles: number,
  ) {}

  add({ task, n, usedCycles, outcome }: JobExecution): void {
    const { wcet, wcetHi, workload } = this.taskSet.tasks[task];
    if (workload === undefined || wcetHi !== undefined || outcome?.ok === false) return;
    const allowedCycles = typeof wcet === "number" ? wcet * this.tickCycles : wcetCycles(wcet, n);
    const share = usedCycles / Math.max(1, allowedCycles);
    // A job that was stopped within its WCET says nothing about it.
    if (!outcome && share <= 1) return;
    const seen = this.byTask.get(task) ?? {
      jobs: 0,
      jobsAbove: 0,
      unfinishedJobs: 0,
      largestShare: 0,
      slowestBySize: new Map(),
    };
    this.byTask.set(task, seen);
    seen.jobs++;
    seen.jobsAbove += Number(share > 1);
    seen.unfinishedJobs += Number(!outcome);
    seen.largestShare = Math.max(seen.largestShare, share);
    seen.slowestBySize.set(n, Math.max(usedCycles, seen.slowestBySize.get(n) ?? 0));
  }

  get checks(): FunctionCheck[] {
    return this.taskSet.tasks.flatMap(({ name, wcet, hiLimit }, index) => {
      const seen = this.byTask.get(index);
      if (!seen) return [];
      const { slowestBySize, ...counts } = seen;
      const refitted = typeof wcet === "number" ? Math.max(1, Math.ceil(wcet * seen.largestShare)) : refit(wcet, seen);
      const changeTicks = wcetTicks(refitted, hiLimit, this.tickCycles) - wcetTicks(wcet, hiLimit, this.tickCycles);
      return { task: name, ...counts, refitted, changeTicks };
    });
  }
}

export function describeFunctionChecks(checks: readonly FunctionCheck[]): string[] {
  const above = checks.filter(({ jobsAbove }) => jobsAbove > 0);
  const below = checks.filter(({ largestShare, changeTicks }) => largestShare < FAR_BELOW && changeTicks < 0);
  const namesOf = (some: readonly FunctionCheck[]): string => quoteAll(some.map(({ task }) => task));
  const mostOf = (some: readonly FunctionCheck[]): string =>
    formatPercent(Math.max(...some.map(({ largestShare }) => largestShare)), 0);
  const remedy = "rmtp run --refit FILE writes the task set with functions that fit";
  const jobsAbove = above.reduce((sum, check) => sum + check.jobsAbove, 0);
  return [
    above.length > 0 &&
      `jobs of ${namesOf(above)} passed their WCET function (${jobsAbove} in all), and took up to ${mostOf(above)} of it; ${remedy}`,
    below.length > 0 &&
      `jobs of ${namesOf(below)} stayed far below their WCET function, at ${mostOf(below)} of it or less; ${remedy}`,
  ].filter((warning) => warning !== false);
}
