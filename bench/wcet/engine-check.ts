/** How far the fast engine's cycles are from the detailed engine's, on a sample of the very jobs that were measured. */
import { max, sumSimple } from "simple-statistics";
import type { HostOptions } from "../../support/threads.js";
import { type Batch, runGroups } from "./batch.js";
import { furthestFromZero } from "./comparison.js";
import type { MeasuredJob, TimedJob } from "./job-timer.js";
import { evenlySpaced, parallelBatch, type Setup } from "./setup.js";

export interface EngineCheck {
  /** `error` is fast over detailed, less 1, for the slowest job. `isPartial`: only its start ran on both. */
  readonly points: readonly { n: number; error: number; isPartial: boolean }[];
  /** The error furthest from 0, with its sign. Below 0, the fast engine reads low. */
  readonly worstError: number;
}

const SAMPLED_SIZES = 3;
/** Keeps the check short beside a measurement for which the fast engine is worth choosing. */
const MAX_CHECKED_CYCLES = 10_000_000;

function totalCycles({ cycles, calls }: MeasuredJob): number {
  return calls ? [...calls].reduce((sum, [each, count]) => sum + each * count, 0) : cycles;
}

function slowestCycles(jobs: readonly TimedJob[]): number {
  return max(jobs.map(({ cycles }) => cycles));
}

function cyclesPerInstruction(jobs: readonly TimedJob[]): number {
  return sumSimple(jobs.map(({ cycles }) => cycles)) / sumSimple(jobs.map(({ instructions }) => instructions));
}

export async function checkEngine(setup: Setup, jobs: readonly MeasuredJob[], host: HostOptions): Promise<EngineCheck> {
  const samples = evenlySpaced(setup.sizes, SAMPLED_SIZES).map((n) => {
    const measured = jobs.filter((job) => job.n === n).slice(0, setup.threads);
    const isPartial = measured.some((job) => totalCycles(job) > MAX_CHECKED_CYCLES);
    const batch: Batch = { ...parallelBatch(setup, n, 0), ...(isPartial && { cutAtCycles: MAX_CHECKED_CYCLES }) };
    return { n, measured, isPartial, batch };
  });
  const cutGroups = samples.filter(({ isPartial }) => isPartial).map(({ batch }) => [batch]);
  const cutOnFast = cutGroups.length > 0 ? await runGroups("sampling", cutGroups, host) : [];
  const detailedGroups = samples.map(({ batch }): Batch[] => [{ ...batch, engine: "detailed" }]);
  const onDetailed = await runGroups("checking a sample on the detailed engine", detailedGroups, host);
  const points = samples.map(({ n, measured, isPartial }, at) => {
    // Jobs that were cut off have not come equally far, so their cycles for each instruction are compared.
    const ratio = isPartial
      ? cyclesPerInstruction(cutOnFast.shift() ?? []) / cyclesPerInstruction(onDetailed[at])
      : slowestCycles(measured) / slowestCycles(onDetailed[at]);
    return { n, error: ratio - 1, isPartial };
  });
  return { points, worstError: furthestFromZero(points.map(({ error }) => error)) };
}
