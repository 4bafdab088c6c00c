/** Spreads independent pieces of an experiment over the host's cores. */
import { availableParallelism } from "node:os";
import type { ProgressListener } from "./progress.js";

export interface HostOptions {
  /** Host threads; by default one for each core. The results do not depend on it. */
  readonly jobs?: number;
  readonly onProgress?: ProgressListener;
}

/** Items and results are plain data. */
export interface Work<Item, Result> {
  /** Its name in progress reports. */
  readonly stage: string;
  readonly items: readonly Item[];
  readonly run: (item: Item) => Result | Promise<Result>;
  /** The URL of the module that exports `run` under its own name. */
  readonly moduleUrl: string;
  /** An item's relative cost. The heaviest go first, so that the threads end together. */
  readonly weigh?: (item: Item) => number;
  /** Fewer items than this are not worth starting a thread for. */
  readonly minItemsForThread?: number;
}

/** The results are in the order of the items. */
export async function mapOnThreads<Item, Result>(
  { stage, items, run, moduleUrl, weigh = () => 1, minItemsForThread = 1 }: Work<Item, Result>,
  { jobs = availableParallelism(), onProgress }: HostOptions,
): Promise<Result[]> {
  const weights = items.map(weigh);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const pending = [...items.keys()].sort((a, b) => weights[b] - weights[a]).values();
  const results: Result[] = [];
  let doneWeight = 0;
  const work = async (runItem: (index: number) => Result | Promise<Result>): Promise<Result[]> => {
    for (const index of pending) {
      results[index] = await runItem(index);
      doneWeight += weights[index];
      onProgress?.(stage, doneWeight, totalWeight);
    }
    return results;
  };

  onProgress?.(stage, 0, totalWeight);
  const threads = Math.min(jobs, Math.floor(items.length / minItemsForThread));
  if (threads <= 1) return work((index) => run(items[index]));
  const { Piscina } = await import("piscina");
  const pool = new Piscina<number, Result>({
    filename: new URL("threads-worker.js", import.meta.url).href,
    workerData: { moduleUrl, exportName: run.name, items },
    minThreads: threads,
    maxThreads: threads,
  });
  try {
    await Promise.all(Array.from({ length: threads }, () => work((index) => pool.run(index))));
    return results;
  } finally {
    await pool.destroy();
  }
}
