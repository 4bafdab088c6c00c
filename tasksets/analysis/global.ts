/** Sufficient tests for tasks that may run on any of several workers. Jobs take C(h). */
import type { Bound } from "./response-time.js";
import { compareSum, constrained, type Effort, type Timing } from "./timing.js";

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

/** RTA-LC (Guan, Stigge, Yi and Yu 2009). The tasks have the highest priority first. */
export function globalBounds(timings: readonly Timing[], workers: number, effort: Effort): Bound[] {
  const tasks = timings.map(constrained);
  const bounds: Bound[] = [];
  for (const [rank, own] of tasks.entries()) {
    const higher = tasks.slice(0, rank);
    // The interference of a task with no bound is not known.
    let window = rank >= workers && bounds.includes(Infinity) ? Infinity : own.hiTicks;
    for (let last = 0; rank >= workers && window !== last && window <= own.deadline; ) {
      last = window;
      const delay = Math.floor(interference(own, higher, bounds, window, workers) / workers);
      window = effort.spend(10 * rank) ? own.hiTicks + delay : Infinity;
    }
    bounds.push(window <= own.deadline ? window : Infinity);
  }
  return bounds.map((bound, rank) => bound + timings[rank].jitter);
}

/** Global EDF: the densities sum to at most m - (m - 1) times the largest (Goossens, Funk and Baruah 2003). */
export function passesDensityTest(timings: readonly Timing[], workers: number): boolean {
  const densities = timings.map(constrained).map(({ hiTicks, deadline }) => [hiTicks, deadline] as const);
  if (densities.some(([ticks, span]) => span < Math.max(1, ticks))) return false;
  const [ticks, span] = densities.reduce((a, b) => (BigInt(b[0]) * BigInt(a[1]) > BigInt(a[0]) * BigInt(b[1]) ? b : a));
  return compareSum([...densities, [(workers - 1) * ticks, span]], workers) <= 0;
}
