import { mean } from "simple-statistics";

export interface Distribution {
  readonly min: number;
  readonly median: number;
  readonly mean: number;
  readonly p99: number;
  readonly max: number;
}

/** The values in [from, to). */
export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

const MAX_BINS = 50;

/** Percentiles are by nearest rank, so each is a value that occurred. */
export function distributionOf(values: readonly number[]): Distribution {
  const sorted = values.toSorted((a, b) => a - b);
  const percentile = (percent: number): number => sorted[Math.ceil((percent * sorted.length) / 100) - 1];
  return { min: sorted[0], median: percentile(50), mean: mean(sorted), p99: percentile(99), max: percentile(100) };
}

/** Bins of a round width from 0; the empty ones are left out. */
export function histogramOf(values: readonly number[]): Bin[] {
  const leastWidth = Math.max(1, values.reduce((a, b) => Math.max(a, b)) / MAX_BINS);
  const decade = 10 ** Math.floor(Math.log10(leastWidth));
  const width = decade * ([1, 2, 5].find((step) => step * decade >= leastWidth) ?? 10);
  const counts: number[] = [];
  for (const value of values) {
    const bin = Math.floor(value / width);
    counts[bin] = (counts[bin] ?? 0) + 1;
  }
  // flatMap passes over the holes of an array.
  return counts.flatMap((count, bin) => ({ from: bin * width, to: (bin + 1) * width, count }));
}
