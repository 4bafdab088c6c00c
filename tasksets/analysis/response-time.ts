/** Response times under fixed priorities on one worker. Each list of tasks has the highest priority first. */
import { compareUtilization, type Effort, hyperperiodOf, releasesWithin, type Timing } from "./timing.js";

/** Ticks from arrival to finish; Infinity if the test finds no bound. */
export type Bound = number;

/** The least window from `start` to `limit` that holds `ownTicks` and all that the higher tasks release in it. */
function busyWindow(
  start: number,
  ownTicks: number,
  higher: readonly Timing[],
  level: "loTicks" | "hiTicks",
  limit: number,
  effort: Effort,
): number {
  for (let window = start; window <= limit && effort.spend(higher.length); ) {
    let demand = ownTicks;
    for (const other of higher) demand += releasesWithin(other, window) * other[level];
    if (demand <= window) return window;
    window = demand;
  }
  return Infinity;
}

/**
 * Every job of the busy period is tried, since with jitter or a deadline past the period the first need not be the
 * slowest (Lehoczky 1990; Tindell, Burns and Wellings 1994). Jobs take C(h), as nothing is dropped.
 */
function responseBound(own: Timing, higher: readonly Timing[], effort: Effort): Bound {
  const { hiTicks, period, deadline, jitter, drift } = own;
  if (hiTicks === 0) return jitter;
  // With no limit to its drift, any number of the task's jobs may arrive at once.
  if (drift === Infinity || !effort.spend(higher.length)) return Infinity;
  const load = compareUtilization([own, ...higher]);
  if (load > 0) return Infinity;
  const limit = own.task.onMiss === "continue" ? Number.MAX_SAFE_INTEGER : deadline;
  // At full load, lag keeps the worker busy for ever; the responses then repeat with the hyperperiod.
  const lastArrival = load === 0 ? hyperperiodOf([own, ...higher]) + drift : Infinity;
  let [worst, window] = [0, 0];
  for (let job = 0; job * period <= lastArrival; job++) {
    // From the start of the busy period, which the first job's release begins.
    const arrival = Math.max(0, job * period - drift) - jitter;
    window = busyWindow(window + hiTicks, (job + 1) * hiTicks, higher, "hiTicks", limit + arrival, effort);
    worst = Math.max(worst, window - arrival);
    if (window === Infinity || releasesWithin(own, window) <= job + 1) break;
  }
  return worst;
}

export function responseBounds(timings: readonly Timing[], effort: Effort): Bound[] {
  return timings.map((own, rank) => responseBound(own, timings.slice(0, rank), effort));
}

/**
 * AMC-rtb (Baruah, Burns and Davis 2011). A job that meets the switch to HI mode does so within its LO-mode response,
 * and lo-jobs delay it only until then. The test takes one job at a time, so each must end before the next can come.
 */
export function amcBounds(timings: readonly Timing[], effort: Effort): Bound[] {
  return timings.map((own, rank) => {
    if (own.hiTicks === 0) return own.jitter;
    const higher = timings.slice(0, rank);
    const limit = Math.min(own.deadline, own.period - own.drift) - own.jitter;
    const inLoMode = busyWindow(own.loTicks, own.loTicks, higher, "loTicks", limit, effort);
    if (own.task.criticality === "lo" || inLoMode === Infinity) return inLoMode + own.jitter;
    const [hi, lo] = ["hi", "lo"].map((level) => higher.filter(({ task }) => task.criticality === level));
    const ownTicks = lo.reduce((sum, other) => sum + releasesWithin(other, inLoMode) * other.loTicks, own.hiTicks);
    return busyWindow(inLoMode, ownTicks, hi, "hiTicks", limit, effort) + own.jitter;
  });
}
