/** Values that the plant reports of itself, such as a control error, kept in bounded memory. */
import { InputError } from "../../emulator/input-error.js";

const MAX_SIGNALS = 16;
const MAX_BUCKETS = 500;

interface Point {
  readonly tick: number;
  readonly value: number;
}

export interface Signal {
  readonly name: string;
  readonly samples: number;
  readonly rms: number;
  readonly min: number;
  readonly max: number;
  /** The lowest and the highest sample of each of at most 500 equal spans of time, so that no peak is lost. */
  readonly points: readonly Point[];
}

class Series {
  private samples = 0;
  private sumOfSquares = 0;
  private bucketTicks = 1;
  private buckets = new Map<number, { low: Point; high: Point }>();

  add(point: Point): void {
    this.samples++;
    this.sumOfSquares += point.value ** 2;
    while (point.tick >= this.bucketTicks * MAX_BUCKETS) this.coarsen();
    this.place(point);
  }

  summarize(name: string): Signal {
    const points = this.points();
    const values = points.map(({ value }) => value);
    const rms = Math.sqrt(this.sumOfSquares / this.samples);
    return { name, samples: this.samples, rms, min: Math.min(...values), max: Math.max(...values), points };
  }

  private points(): Point[] {
    return [...this.buckets.values()].flatMap(({ low, high }) =>
      [...new Set([low, high])].sort((a, b) => a.tick - b.tick),
    );
  }

  private place(point: Point): void {
    const index = Math.floor(point.tick / this.bucketTicks);
    const { low = point, high = point } = this.buckets.get(index) ?? {};
    this.buckets.set(index, {
      low: point.value < low.value ? point : low,
      high: point.value > high.value ? point : high,
    });
  }

  private coarsen(): void {
    const points = this.points();
    this.buckets = new Map();
    this.bucketTicks *= 2;
    for (const point of points) this.place(point);
  }
}

export class Signals {
  private readonly series = new Map<string, Series>();

  /** Ticks never go back. */
  add(name: string, point: Point, place: string): void {
    const series = this.series.get(name) ?? new Series();
    if (!this.series.has(name) && this.series.size === MAX_SIGNALS) {
      throw new InputError(`${place}: signal: more than the limit of ${MAX_SIGNALS} names; report fewer signals`);
    }
    this.series.set(name, series);
    series.add(point);
  }

  summarize(): Signal[] {
    return [...this.series].map(([name, series]) => series.summarize(name));
  }
}
