/** Runs batches on the host's cores. Each has a machine of its own, so neither order nor threads change a result. */
import { availableParallelism } from "node:os";
import { sumSimple } from "simple-statistics";
import type { ProgressListener } from "../progress.js";
import { type Batch, runBatch, type TimedJob } from "./batch.js";

export interface HostOptions {
  /** Host threads; by default one for each core. */
  readonly jobs?: number;
  readonly onProgress?: ProgressListener;
}

/** Starting a thread takes about as long as a few batches. */
const MIN_BATCHES_FOR_A_THREAD = 4;

/** The results are in the order of the batches. */
async function runBatches(
  stage: string,
  batches: readonly Batch[],
  { jobs = availableParallelism(), onProgress }: HostOptions,
): Promise<TimedJob[][]> {
  const weights = batches.map(({ timed }) => timed[0].n + 1);
  const totalWeight = sumSimple(weights);
  // The largest go first: the threads end together, and a size that does not fit is refused at once.
  const pending = [...batches.keys()].sort((a, b) => weights[b] - weights[a]).values();
  const results: TimedJob[][] = [];
  let doneWeight = 0;
  const work = async (run: (index: number) => TimedJob[] | Promise<TimedJob[]>): Promise<void> => {
    for (const index of pending) {
      results[index] = await run(index);
      doneWeight += weights[index];
      onProgress?.(stage, doneWeight, totalWeight);
    }
  };

  onProgress?.(stage, 0, totalWeight);
  const threads = Math.min(jobs, Math.floor(batches.length / MIN_BATCHES_FOR_A_THREAD));
  if (threads <= 1) return work((index) => runBatch(batches[index])).then(() => results);
  const { Piscina } = await import("piscina");
  const filename = new URL("worker.js", import.meta.url).href;
  const pool = new Piscina({ filename, workerData: batches, minThreads: threads, maxThreads: threads });
  try {
    await Promise.all(Array.from({ length: threads }, () => work((index) => pool.run(index))));
    return results;
  } finally {
    await pool.destroy();
  }
}

/** Runs all the groups' batches in one go, and gives each group's timed jobs. */
export async function runGroups(
  stage: string,
  groups: readonly (readonly Batch[])[],
  host: HostOptions,
): Promise<TimedJob[][]> {
  const results = await runBatches(stage, groups.flat(), host);
  return groups.map((group) => results.splice(0, group.length).flat());
}
