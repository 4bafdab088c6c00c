import { Table } from "./table";
import { taskAt, taskCount, workers } from "./task";

/** Binary places of a load's estimate. Twice the most tasks, each of weight 1, still fit 63 bits. */
export const FRACTION_BITS: i64 = 49;

/**
 * A sum of fractions ticks / span, compared exactly with whole numbers. The common denominator may have thousands of
 * bits, so a fixed-point estimate decides nearly always, and long division decides the rest.
 */
@unmanaged
@final
export class Load {
  /** The sum, in units of 2^-FRACTION_BITS, lies within [estimate, estimate + error]. */
  estimate: i64 = 0;
  private error: i64 = 0;
  private count: i32 = 0;
  private ticks: Table<i32>;
  private reciprocals: Table<i64>;
  private spans: Table<u32>;
  private remainders: Table<u32>;
  /** A common multiple of the spans is at most partialMultiple * 2^spilledBits. */
  private partialMultiple: u32 = 1;
  private spilledBits: i32 = 0;
  /** How far any remainder can be shifted within 32 bits. */
  private digitBits: i32 = 16;

  constructor(capacity: i32) {
    this.ticks = Table.of<i32>(capacity);
    this.reciprocals = Table.of<i64>(capacity);
    this.spans = Table.of<u32>(capacity);
    this.remainders = Table.of<u32>(capacity);
  }

  /** Appends a term. For boot only. */
  add(ticks: i32, span: u32): void {
    const term = this.count++;
    this.spans[term] = span;
    this.reciprocals[term] = (i64(1) << FRACTION_BITS) / i64(span);
    this.digitBits = min(this.digitBits, i32(clz(span)));
    const newFactor = span / greatestCommonDivisor(this.partialMultiple, span);
    if (newFactor <= u32.MAX_VALUE / this.partialMultiple) this.partialMultiple *= newFactor;
    else this.spilledBits += bitLength(newFactor);
    this.set(term, ticks);
  }

  @inline
  get(term: i32): i32 {
    return this.ticks[term];
  }

  set(term: i32, ticks: i32): void {
    const change = i64(ticks - this.ticks[term]);
    if (change === 0) return;
    this.ticks[term] = ticks;
    this.estimate += change * this.reciprocals[term];
    this.error += change;
  }

  /** What the estimate lacks of a term, summed over the ticks of its span. */
  roundingLoss(term: i32): i64 {
    return i64(this.ticks[term]) * ((i64(1) << FRACTION_BITS) - this.reciprocals[term] * i64(this.spans[term]));
  }

  exceeds(limit: i32): bool {
    const room = (i64(limit) << FRACTION_BITS) - this.estimate;
    if (room >= this.error) return false;
    return room < 0 || (!this.canOnlyBeEqual() && this.exceedsByLongDivision(limit));
  }

  /** A sum that differs from a whole number does so by 1 / (common multiple) or more. Is the error less than that? */
  private canOnlyBeEqual(): bool {
    return clz(this.error) - (64 - FRACTION_BITS) >= i64(this.multipleBits);
  }

  @inline
  private get multipleBits(): i32 {
    return bitLength(this.partialMultiple) + this.spilledBits;
  }

  /** Expands all terms a digit at a time, until such a difference would have shown. */
  private exceedsByLongDivision(limit: i32): bool {
    const count = this.count;
    for (let term = 0; term < count; term++) this.remainders[term] = this.ticks[term];
    let room = limit - this.takeDigits(0);
    let bitsLeft = this.multipleBits + bitLength(count);
    // The remainders add less than 1 each.
    for (; room >= 0 && room < count && bitsLeft > 0; bitsLeft -= this.digitBits) {
      room = (room << this.digitBits) - this.takeDigits(this.digitBits);
    }
    return room < 0;
  }

  private takeDigits(shift: i32): i32 {
    let sum = 0;
    for (let term = 0; term < this.count; term++) {
      const shifted = this.remainders[term] << shift;
      const digit = shifted / this.spans[term];
      this.remainders[term] = shifted - digit * this.spans[term];
      sum += digit;
    }
    return sum;
  }
}

function bitLength(value: u32): i32 {
  return 32 - i32(clz(value));
}

function greatestCommonDivisor(first: u32, second: u32): u32 {
  return second === 0 ? first : greatestCommonDivisor(second, first % second);
}

/** The kinds of weight that a load can start with. Term i is task i's. */
export const enum Weights {
  /** C(l) / D of every task: eq. 3. */
  Lo,
  /** C(h) / D of the hi-tasks: eq. 4. */
  Hi,
}

export function loadOf(weights: Weights): Load {
  const load = new Load(taskCount);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    load.add(weights === Weights.Lo ? task.loTicks : task.isHi ? task.hiTicks : 0, task.relativeDeadline);
  }
  return load;
}

export function fits(weights: Weights): bool {
  return !loadOf(weights).exceeds(workers);
}
