/** How far the fast engine's cycles are from the detailed engine's, on a sample of the very jobs that were measured. */
import type { HostOptions } from "../../support/threads.js";
import { type Batch, type MeasuredJob, runGroups, type TimedJob } from "./batch.js";
import { slowestBySize } from "./fit.js";
import { parallelBatch, type Setup, spreadOfSizes } from "./setup.js";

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

export async function checkEngine(setup: Setup, jobs: readonly MeasuredJob[], host: HostOptions): Promise<EngineCheck> {
  const samples = spreadOfSizes(setup.sizes, SAMPLED_SIZES).map((n) => {
    const measured = jobs.filter((job) => job.n === n).slice(0, setup.threads);
    const isPartial = measured.some((job) => totalCycles(job) > MAX_CHECKED_CYCLES);
    const batch: Batch = { ...parallelBatch(setup, n, 0), ...(isPartial && { cutAtCycles: MAX_CHECKED_CYCLES }) };
    return { n, measured, isPartial, batch };
  });
  const run = (stage: string, batches: Batch[]): Promise<TimedJob[][]> | TimedJob[][] =>
    batches.length === 0
      ? []
      : runGroups(
          stage,
          batches.map((batch) => [batch]),
          host,
        );
  const starts = await run(
    "sampling",
    samples.flatMap(({ isPartial, batch }) => (isPartial ? batch : [])),
  );
  const references = await run(
    "checking a sample on the detailed engine",
    samples.map(({ batch }) => ({ ...batch, engine: "detailed" })),
  );
  // Jobs that were cut off have come different ways, so their cycles for each instruction are compared.
  const pace = (timed: readonly TimedJob[]): number =>
    timed.reduce((sum, job) => sum + job.cycles, 0) / timed.reduce((sum, job) => sum + job.instructions, 0);
  const slowest = (timed: readonly TimedJob[]): number => slowestBySize(timed)[0].cycles;
  const points = samples.map(({ n, measured, isPartial }, at) => {
    const ratio = isPartial
      ? pace(starts.shift() ?? []) / pace(references[at])
      : slowest(measured) / slowest(references[at]);
    return { n, error: ratio - 1, isPartial };
  });
  const worstError = points.reduce((worst, { error }) => (Math.abs(error) > Math.abs(worst) ? error : worst), 0);
  return { points, worstError };
}
