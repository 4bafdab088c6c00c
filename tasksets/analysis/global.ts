/** Sufficient tests for tasks that may run on any of several workers. Jobs take C(h). */
import type { Bound } from "./response-time.js";
import { compareSum, constrained, type Effort, type Timing } from "./timing.js";

/** What one task's interference costs to work out, in the terms that `Effort` counts. */
const TERMS_OF_A_TASK = 10;

/** The most that the higher tasks can keep `own` waiting within a window, summed over the workers. */
function interference(
  own: Timing,
  higher: readonly Timing[],
  bounds: readonly Bound[],
  window: number,
  workers: number,
): number {
  const cap = window - own.hiTicks + 1;
  let total = 0;
  const extras = higher.map(({ hiTicks: cost, period }, rank) => {
    // The task's work in the window if it releases a job at its start, and what it adds if it carries one in instead.
    const fresh = Math.min(cap, Math.floor(window / period) * cost + Math.min(window % period, cost));
    const rest = Math.max(0, window - cost);
    const carried = Math.max(0, Math.min((rest % period) - (period - bounds[rank]), cost - 1));
    total += fresh;
    return Math.min(cap, (Math.floor(rest / period) + 1) * cost + carried) - fresh;
  });
  // The window can be taken to start when a worker was idle, so fewer tasks than workers carry a job into it.
  return extras
    .sort((a, b) => b - a)
    .slice(0, workers - 1)
    .reduce((sum, extra) => sum + extra, total);
}

/** The least window that holds the task's own work and its wait. `bounds` are those of the higher tasks. */
function waitingBound(
  own: Timing,
  higher: readonly Timing[],
  bounds: readonly Bound[],
  workers: number,
  effort: Effort,
): Bound {
  // The interference of a task with no bound is not known.
  if (bounds.includes(Infinity)) return Infinity;
  if (own.hiTicks === 0) return 0;
  for (let window = own.hiTicks; window <= own.deadline && effort.spend(TERMS_OF_A_TASK * higher.length); ) {
    const needed = own.hiTicks + Math.floor(interference(own, higher, bounds, window, workers) / workers);
    if (needed === window) return window;
    window = needed;
  }
  return Infinity;
}

/** RTA-LC (Guan, Stigge, Yi and Yu 2009). The tasks have the highest priority first. */
export function globalBounds(timings: readonly Timing[], workers: number, effort: Effort): Bound[] {
  const tasks = timings.map(constrained);
  const bounds: Bound[] = [];
  for (const [rank, own] of tasks.entries()) {
    // The highest tasks have a worker each, and never wait.
    const bound = rank < workers ? own.hiTicks : waitingBound(own, tasks.slice(0, rank), bounds, workers, effort);
    bounds.push(bound <= own.deadline ? bound : Infinity);
  }
  return bounds.map((bound, rank) => bound + timings[rank].jitter);
}

/** Global EDF: the densities sum to at most m - (m - 1) times the largest (Goossens, Funk and Baruah 2003). */
export function passesDensityTest(timings: readonly Timing[], workers: number): boolean {
  const densities = timings.map(constrained).map(({ hiTicks, deadline }) => [hiTicks, deadline] as const);
  if (densities.some(([ticks, span]) => span < Math.max(1, ticks))) return false;
  const [ticks, span] = densities.reduce((largest, other) =>
    BigInt(other[0]) * BigInt(largest[1]) > BigInt(largest[0]) * BigInt(other[1]) ? other : largest,
  );
  return compareSum([...densities, [(workers - 1) * ticks, span]], workers) <= 0;
}
