/** A task as the tests see it, and what they share. Times are in ticks. */
import { greatestCommonDivisor } from "../quantum.js";
import { indexOfTask, type Task, wcetsOf } from "../task-set.js";

export interface Timing {
  readonly task: Task;
  readonly loTicks: number;
  readonly hiTicks: number;
  /** In the long run, the least gap between arrivals. */
  readonly period: number;
  readonly deadline: number;
  /** A release lags its arrival by up to this, and the deadline does not move with it. */
  readonly jitter: number;
  /** With `after`, an arrival lags a periodic one by up to this, and the deadline moves with it. */
  readonly drift: number;
}

export type TimingOf = (task: Task) => Timing;

/** For the tasks of one set. `finishesWithin` bounds the response of a task that others follow. */
export function timingIn(
  all: readonly Task[],
  tickCycles: number,
  finishesWithin = ({ deadline }: Task): number => deadline,
): TimingOf {
  type Arrivals = Pick<Timing, "period" | "drift">;
  // Kept, so that a chain of `after` is walked once, and not once for each of its tasks.
  const known = new Map<Task, Arrivals>();
  const arrivalsOf = (task: Task): Arrivals => {
    if (task.after === undefined) return { period: task.period, drift: 0 };
    const source = all[indexOfTask(task.after, all)];
    const inherited = known.get(source) ?? arrivalsOf(source);
    known.set(source, inherited);
    return { period: inherited.period, drift: inherited.drift + finishesWithin(source) };
  };
  return (task) => {
    const { loTicks, hiTicks } = wcetsOf(task, tickCycles);
    const { period, drift } = arrivalsOf(task);
    return { task, loTicks, hiTicks, period, deadline: task.deadline, jitter: task.jitter ?? 0, drift };
  };
}

/** The most releases that a window of this length can hold. */
export function releasesWithin({ period, jitter, drift }: Timing, ticks: number): number {
  return Math.ceil((ticks + jitter + drift) / period);
}

/** A task with no lag and a deadline within its period, whose jobs include any that this one can release. */
export function constrained(timing: Timing): Timing {
  const period = timing.period - timing.jitter - timing.drift;
  return { ...timing, period, deadline: Math.min(timing.deadline - timing.jitter, period), jitter: 0, drift: 0 };
}

/** The sign of the sum of the fractions less a whole number, exactly. */
export function compareSum(fractions: readonly (readonly [ticks: number, span: number])[], limit: number): number {
  const estimate = fractions.reduce((sum, [ticks, span]) => sum + ticks / span, -limit);
  const roundingError = 2 * fractions.length * limit * Number.EPSILON;
  if (Math.abs(estimate) > roundingError) return Math.sign(estimate);
  let [numerator, denominator] = [BigInt(-limit), 1n];
  for (const [ticks, span] of fractions) {
    numerator = numerator * BigInt(span) + BigInt(ticks) * denominator;
    denominator *= BigInt(span);
  }
  return Math.sign(Number(numerator));
}

/** The sign of the utilization at C(h), less one worker. */
export function compareUtilization(timings: readonly Timing[]): number {
  return compareSum(
    timings.map(({ hiTicks, period }) => [hiTicks, period]),
    1,
  );
}

/** Infinity if it is too large to be exact. */
export function hyperperiodOf(timings: readonly Timing[]): number {
  let multiple = 1;
  for (const { period } of timings) {
    multiple *= period / greatestCommonDivisor(multiple, period);
    if (multiple > Number.MAX_SAFE_INTEGER) return Infinity;
  }
  return multiple;
}

/** A test's time can grow with the periods. This counts the terms that it sums, and fails one that takes too many. */
export class Effort {
  isSpent = false;

  constructor(private termsLeft = 100_000_000) {}

  /** False once there is too little left. */
  spend(terms: number): boolean {
    this.termsLeft -= terms + 1;
    this.isSpent ||= this.termsLeft < 0;
    return !this.isSpent;
  }

  giveUp(): false {
    this.isSpent = true;
    return false;
  }
}
