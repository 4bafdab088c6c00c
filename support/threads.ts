/** Spreads independent pieces of an experiment over the host's cores. */
import { hostThreads } from "./host.js";
import { runEach, type Work } from "./pool.js";
import type { Control } from "./progress.js";

export interface HostOptions extends Control {
  /** Host threads; by default one for each core. The results do not depend on it. */
  readonly jobs?: number;
}

/** Items and results are plain data. */
export interface Stage<Item, Result> {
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
  { stage, items, run, module, name, weigh = () => 1, minItemsForThread = 1 }: Stage<Item, Result>,
  { jobs, signal, onProgress }: HostOptions,
): Promise<Result[]> {
  const weights = items.map(weigh);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const order = [...items.keys()].sort((a, b) => weights[b] - weights[a]);
  const threads = Math.min(hostThreads(jobs), Math.floor(items.length / minItemsForThread));
  const work: Work<Item, Result, undefined> = {
    module,
    name,
    threads,
    shared: undefined,
    run: (item) => run(item, signal),
  };
  const results: Result[] = [];
  let doneWeight = 0;
  const onResult = (result: Result, place: number): void => {
    results[order[place]] = result;
    doneWeight += weights[order[place]];
    onProgress?.(stage, doneWeight, totalWeight);
  };
  onProgress?.(stage, 0, totalWeight);
  await runEach(work, order.map((index) => items[index]).values(), onResult, signal);
  return results;
}
