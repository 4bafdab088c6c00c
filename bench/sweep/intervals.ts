/** 95% confidence intervals. The sample is the task sets: jobs of one set are not independent. */

/** The 97.5% point of the normal distribution. */
const Z = 1.959964;

export type Interval = readonly [low: number, high: number];

/** Wilson's score interval, which stays sound at 0% and 100%. */
export function shareInterval(hits: number, trials: number): Interval {
  const centre = (hits + (Z * Z) / 2) / (trials + Z * Z);
  const reach = (Z * Math.sqrt((hits * (trials - hits)) / trials + (Z * Z) / 4)) / (trials + Z * Z);
  return [hits === 0 ? 0 : centre - reach, hits === trials ? 1 : centre + reach];
}

/** The ratio of two sums over the sets. Its sums are exact, so the order of the sets does not matter. */
export class RatioEstimate {
  private samples = 0;
  private parts = 0n;
  private wholes = 0n;
  private partSquares = 0n;
  private wholeSquares = 0n;
  private products = 0n;

  add(partCount: number, wholeCount: number): void {
    const [part, whole] = [BigInt(partCount), BigInt(wholeCount)];
    this.samples++;
    this.parts += part;
    this.wholes += whole;
    this.partSquares += part * part;
    this.wholeSquares += whole * whole;
    this.products += part * whole;
  }

  /** 1 if there was nothing to count. */
  get ratio(): number {
    return this.wholes === 0n ? 1 : Number(this.parts) / Number(this.wholes);
  }

  /** The delta method, with Student's t for few sets. */
  get interval(): Interval {
    const { samples, parts, wholes, ratio } = this;
    if (samples < 2 || wholes === 0n) return [0, 1];
    // The sum of (part - ratio * whole) squared, times wholes squared.
    const residuals =
      this.partSquares * wholes ** 2n - 2n * this.products * parts * wholes + this.wholeSquares * parts ** 2n;
    const standardError = Math.sqrt((Number(residuals) * samples) / (samples - 1)) / Number(wholes) ** 2;
    const reach = studentQuantile(samples - 1) * standardError;
    return [Math.max(0, ratio - reach), Math.min(1, ratio + reach)];
  }
}

/** The 97.5% point: tabled for up to 4 degrees of freedom, and beyond them a series that is within 0.3%. */
function studentQuantile(degrees: number): number {
  const series = Z + (Z ** 3 + Z) / (4 * degrees) + (5 * Z ** 5 + 16 * Z ** 3 + 3 * Z) / (96 * degrees ** 2);
  return [12.706, 4.303, 3.182, 2.776][degrees - 1] ?? series + 2.555 / degrees ** 3;
}
