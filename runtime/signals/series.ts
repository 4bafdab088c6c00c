/** The values that one signal took, summed up in bounded memory. */

const MAX_BUCKETS = 500;

interface Point {
  /** With a fraction, for a value that a job wrote within a tick. */
  readonly tick: number;
  readonly value: number;
}

export interface SignalSummary {
  readonly name: string;
  readonly unit?: string;
  readonly samples: number;
  /** Over the samples, each counted once. */
  readonly rms: number;
  /** Over time, from the first sample to the end of the run, with each value held until the next. */
  readonly timeRms: number;
  readonly min: number;
  readonly max: number;
  readonly last: number;
  /** For a picture: the lowest and highest sample of each of at most 500 equal spans of time, so no peak is lost. */
  readonly points: readonly Point[];
}

export class Series {
  private samples = 0;
  private sumOfSquares = 0;
  /** Of the square, in ticks, up to the latest sample. */
  private integral = 0;
  private readonly firstTick: number;
  private latest: Point;
  private bucketTicks = 1;
  private buckets = new Map<number, { low: Point; high: Point }>();

  constructor(first: Point) {
    this.firstTick = first.tick;
    this.latest = first;
    this.add(first);
  }

  get value(): number {
    return this.latest.value;
  }

  add(point: Point): void {
    this.samples++;
    this.sumOfSquares += point.value ** 2;
    this.integral = this.integralAt(point.tick);
    this.latest = point;
    while (point.tick >= this.bucketTicks * MAX_BUCKETS) this.coarsen();
    this.place(point);
  }

  summarize(name: string, endTick: number): SignalSummary {
    const { samples, value: last } = this;
    const points = this.points();
    const values = points.map(({ value }) => value);
    const spanTicks = Math.max(endTick, this.latest.tick) - this.firstTick;
    const rms = Math.sqrt(this.sumOfSquares / samples);
    const timeRms = spanTicks > 0 ? Math.sqrt(this.integralAt(endTick) / spanTicks) : Math.abs(last);
    return { name, samples, rms, timeRms, min: Math.min(...values), max: Math.max(...values), last, points };
  }

  private integralAt(tick: number): number {
    return this.integral + this.latest.value ** 2 * Math.max(0, tick - this.latest.tick);
  }

  private points(): Point[] {
    return [...this.buckets.values()].flatMap(({ low, high }) =>
      [...new Set([low, high])].sort((a, b) => a.tick - b.tick),
    );
  }

  private place(point: Point): void {
    const index = Math.floor(point.tick / this.bucketTicks);
    const bucket = this.buckets.get(index);
    if (bucket === undefined) this.buckets.set(index, { low: point, high: point });
    else if (point.value < bucket.low.value) bucket.low = point;
    else if (point.value > bucket.high.value) bucket.high = point;
  }

  private coarsen(): void {
    const points = this.points();
    this.buckets = new Map();
    this.bucketTicks *= 2;
    for (const point of points) this.place(point);
  }
}
