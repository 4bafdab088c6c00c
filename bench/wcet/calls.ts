/** The distribution of a function's cycles over its calls. */
import type { MeasuredJob } from "./job-timer.js";

/** Over the calls on all threads, at one size. Each quantile is the cycles of some call. */
export interface CallDistribution {
  readonly count: number;
  readonly min: number;
  readonly median: number;
  readonly mean: number;
  readonly p90: number;
  readonly p99: number;
  readonly max: number;
  /** Bins of equal width that hold a call: those from `fromCycles` up to, but without, `toCycles`. */
  readonly histogram: readonly { fromCycles: number; toCycles: number; calls: number }[];
}

const BINS = 40;

export function callDistribution(jobs: readonly MeasuredJob[]): CallDistribution {
  const entries = jobs.flatMap(({ calls = [] }) => [...calls]).sort(([a], [b]) => a - b);
  const count = entries.reduce((sum, [, calls]) => sum + calls, 0);
  const quantile = (share: number): number => {
    let below = 0;
    for (const [cycles, calls] of entries) {
      below += calls;
      if (below >= share * count) return cycles;
    }
    return 0;
  };
  const [min, median, p90, p99, max] = [0, 0.5, 0.9, 0.99, 1].map(quantile);
  const mean = Math.round(entries.reduce((sum, [cycles, calls]) => sum + cycles * calls, 0) / count);
  const widthCycles = Math.ceil((max - min + 1) / BINS);
  const bins = new Map<number, number>();
  for (const [cycles, calls] of entries) {
    const fromCycles = cycles - ((cycles - min) % widthCycles);
    bins.set(fromCycles, (bins.get(fromCycles) ?? 0) + calls);
  }
  const histogram = [...bins].map(([fromCycles, calls]) => ({ fromCycles, toCycles: fromCycles + widthCycles, calls }));
  return { count, min, median, mean, p90, p99, max, histogram };
}
