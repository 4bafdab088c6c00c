/** EDF on one worker: no interval holds more work, released and due within it, than its length. Jobs take C(h). */
import { compareSum, compareUtilization, type Effort, hyperperiodOf, type Timing } from "./timing.js";

/** The shortest interval that holds a whole job. */
function firstDue({ deadline, jitter }: Timing): number {
  return deadline - jitter;
}

/** The jobs that can be released and due within an interval. */
function jobsWithin(timing: Timing, ticks: number): number {
  return ticks < firstDue(timing) ? 0 : Math.floor((ticks - firstDue(timing) + timing.drift) / timing.period) + 1;
}

/** The longest interval shorter than `ticks` at which the demand steps, or 0. */
function stepBefore(timings: readonly Timing[], ticks: number): number {
  let longest = 0;
  for (const timing of timings) {
    const jobs = jobsWithin(timing, ticks - 1);
    if (jobs === 0) continue;
    longest = Math.max(longest, firstDue(timing) + Math.max(0, (jobs - 1) * timing.period - timing.drift));
  }
  return longest;
}

/** If any interval is overloaded, so is one that is no longer than this. */
function horizon(timings: readonly Timing[], isFull: boolean): number {
  const longestDue = Math.max(...timings.map(firstDue));
  const repeats = hyperperiodOf(timings) + longestDue;
  if (isFull) return repeats;
  // The demand is at most U t + excess, which from here on is at most t.
  let [utilization, excess] = [0, 0];
  for (const timing of timings) {
    utilization += timing.hiTicks / timing.period;
    excess += (timing.hiTicks / timing.period) * Math.max(0, timing.period - firstDue(timing) + timing.drift);
  }
  return Math.min(repeats, Math.ceil(excess / Math.max(0, 1 - utilization - 1e-12)) + 1);
}

/** Goes down from the horizon in leaps, as QPA does (Zhang and Burns 2009): demand d clears all intervals from d up. */
export function passesDemandTest(timings: readonly Timing[], effort: Effort): boolean {
  const load = compareUtilization(timings);
  if (load > 0) return false;
  // Densities that sum to at most 1 are enough, and much quicker to check.
  const densities = timings.map((timing) => [timing.hiTicks, Math.min(timing.period, firstDue(timing))] as const);
  if (timings.every(({ drift }) => drift === 0) && compareSum(densities, 1) <= 0) return true;
  const end = horizon(timings, load === 0);
  if (end > Number.MAX_SAFE_INTEGER) return effort.giveUp();
  for (let ticks = stepBefore(timings, end + 1); ticks > 0; ) {
    const demand = timings.reduce((sum, timing) => sum + jobsWithin(timing, ticks) * timing.hiTicks, 0);
    if (demand > ticks || !effort.spend(2 * timings.length)) return false;
    ticks = stepBefore(timings, Math.min(demand + 1, ticks));
  }
  return true;
}
