/** Where things lie in one run's picture, and what is under the pointer. Lengths are in CSS pixels. */
import { formatNumber } from "#support/format";
import { type Events, firstAbove, type IndexedRun, jobName, jobNear, type Lane, lastTick } from "./lanes.js";
import { phaseOf } from "./phases.js";
import { spanOf, type TimeWindow } from "./window.js";

/** The width of the labels at the left, and the height of the ruler at the top. */
export const GUTTER = 104;
export const RULER = 20;
/** How near the pointer must come. */
const MARK_REACH = 7;
const SPAN_REACH = 2;

export interface Scene {
  readonly run: IndexedRun;
  readonly lanes: readonly Lane[];
  readonly window: TimeWindow;
  readonly width: number;
  readonly height: number;
  readonly laneHeight: number;
  readonly scrollTop: number;
  /** A place in the run's `jobs`. */
  readonly selected?: number;
}

export interface Hit {
  readonly text: string;
  /** Absent for the kernel's work, and for a lane's label. */
  readonly job?: number;
}

export function cyclesPerPixel({ window, width }: Scene): number {
  return spanOf(window) / (width - GUTTER);
}

/** What lies far outside is brought near, since a canvas loses precision there. */
export function xOf(scene: Scene, cycle: number): number {
  return Math.max(0, Math.min(scene.width + GUTTER, GUTTER + (cycle - scene.window.from) / cyclesPerPixel(scene)));
}

export function topOf({ laneHeight, scrollTop }: Scene, row: number): number {
  return RULER + row * laneHeight - scrollTop;
}

/** The row of the job's task or, where the tasks have none, that of `shared`: its loss, or else its overrun. */
export function rowOf(
  { run, lanes }: Scene,
  job: number,
  shared = run.jobs[job].loss ? run.lossLane : run.overrunLane,
): number {
  return Math.max(lanes.indexOf(run.taskLanes[run.jobs[job].task]), lanes.indexOf(shared));
}

function jobHit(run: IndexedRun, job: number): Hit {
  const { n, outcome, overrun } = run.jobs[job];
  return { job, text: `${jobName(run, job)}: n = ${formatNumber(n)}, ${overrun ? "overran, " : ""}${outcome}` };
}

/** Marks lie on top, then what ran, then a job's whole window. */
export function hitAt(scene: Scene, x: number, y: number): Hit | undefined {
  const { run } = scene;
  const lane = y < RULER ? undefined : scene.lanes[Math.floor((y - RULER + scene.scrollTop) / scene.laneHeight)];
  if (lane === undefined) return undefined;
  if (x < GUTTER) return { text: lane.label };
  const pixelCycles = cyclesPerPixel(scene);
  const cycle = scene.window.from + (x - GUTTER) * pixelCycles;
  const nearestMark = ({ jobs, cycles }: Events): number | undefined => {
    const distance = (place: number): number => Math.abs((cycles[place] ?? Infinity) - cycle);
    const next = firstAbove(cycles, cycle);
    const nearest = distance(next - 1) <= distance(next) ? next - 1 : next;
    return distance(nearest) <= MARK_REACH * pixelCycles ? jobs[nearest] : undefined;
  };
  const marked = nearestMark(lane.losses) ?? nearestMark(lane.overruns);
  if (marked !== undefined) return jobHit(run, marked);

  const { startCycle, endCycle, owner } = run.spans;
  const span = lane.spans[firstAbove(lane.endCycles, cycle)];
  if (span !== undefined && startCycle[span] <= cycle + SPAN_REACH * pixelCycles) {
    if (lane.kind !== "kernel") return jobHit(run, owner[span]);
    const [tick, cycles] = [Math.floor(startCycle[span] / run.periodCycles), endCycle[span] - startCycle[span]];
    return {
      text: `Kernel in tick ${formatNumber(tick)}: ${phaseOf(owner[span]).name}, ${formatNumber(cycles)} cycles`,
    };
  }
  const job = jobNear(lane, cycle);
  const tick = cycle / run.periodCycles;
  if (job === undefined || tick < run.jobs[job].arrivalTick || tick > lastTick(run.jobs[job])) return undefined;
  return jobHit(run, job);
}
