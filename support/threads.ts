/** Spreads independent pieces of an experiment over the host's cores. */
import { hostThreads } from "./host.js";
import { MAY_START_THREADS, startPool } from "./pool.js";
import { type Control, shareThread } from "./progress.js";

export interface HostOptions extends Control {
  /** Host threads; by default one for each core. The results do not depend on it. */
  readonly jobs?: number;
}

/** Items and results are plain data. */
export interface Work<Item, Result> {
  /** Its name in progress reports. */
  readonly stage: string;
  readonly items: readonly Item[];
  readonly run: (item: Item, signal?: AbortSignal) => Promise<Result>;
  /** Where another thread finds `run`: its module, as a pool takes it, and its name there. */
  readonly module: string;
  readonly name: string;
  /** An item's relative cost. The heaviest go first, so that the threads end together. */
  readonly weigh?: (item: Item) => number;
  /** Fewer items than this are not worth starting a thread for. */
  readonly minItemsForThread?: number;
}

/** The results are in the order of the items. */
export async function mapOnThreads<Item, Result>(
  { stage, items, run, module, name, weigh = () => 1, minItemsForThread = 1 }: Work<Item, Result>,
  { jobs, signal, onProgress }: HostOptions,
): Promise<Result[]> {
  const weights = items.map(weigh);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const pending = [...items.keys()].sort((a, b) => weights[b] - weights[a]).values();
  const results: Result[] = [];
  let doneWeight = 0;
  const work = async (runItem: (item: Item, signal?: AbortSignal) => Promise<Result>): Promise<Result[]> => {
    for (const index of pending) {
      await shareThread(signal);
      results[index] = await runItem(items[index], signal);
      doneWeight += weights[index];
      onProgress?.(stage, doneWeight, totalWeight);
    }
    return results;
  };

  onProgress?.(stage, 0, totalWeight);
  const threads = Math.min(hostThreads(jobs), Math.floor(items.length / minItemsForThread));
  if (threads <= 1 || !MAY_START_THREADS) return work(run);
  const pool = await startPool<Item, Result>({ module, name, threads });
  try {
    await Promise.all(Array.from({ length: threads }, () => work(pool.run)));
    return results;
  } finally {
    await pool.close();
  }
}
