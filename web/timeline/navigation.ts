/** Where the timeline's buttons and keys lead. */
import { firstAbove, type IndexedRun, jobNear, lastTick } from "./lanes.js";
import { around, middleOf, spanOf, type TimeWindow } from "./window.js";

export interface Selection {
  /** Places in the list of runs, and in that run's `jobs`. */
  readonly run: number;
  readonly job: number;
}

export interface Loss extends Selection {
  readonly cycle: number;
}

const OPENING_TICKS = 100;
/** Going to a job keeps the zoom if the window is from `least` to `most` times as long, and otherwise makes it `usual`. */
const JOB_LENGTHS = { least: 1.5, usual: 4, most: 20 } as const;

/** The start of the run: a few of the shortest jobs, and at least 100 ticks. */
export function openingWindow([{ taskLanes, jobs, periodCycles }]: readonly IndexedRun[]): TimeWindow {
  const firstJobs = taskLanes.flatMap((lane) => lane.arrivals.jobs.slice(0, 1).map((job) => jobs[job]));
  const shortest = Math.min(...firstJobs.map((job) => job.deadlineTick - job.arrivalTick));
  const ticks = Math.max(OPENING_TICKS, firstJobs.length > 0 ? JOB_LENGTHS.usual * shortest : 0);
  return around(0, ticks * periodCycles);
}

/** Of all runs, by time. */
export function lossesOf(runs: readonly IndexedRun[]): Loss[] {
  const losses = runs.flatMap(({ lossLane: { losses } }, run) =>
    losses.jobs.map((job, place) => ({ run, job, cycle: losses.cycles[place] })),
  );
  return losses.sort((a, b) => a.cycle - b.cycle);
}

/** From the chosen loss if it is in sight, or else from the window's edge. It wraps round. */
export function neighbouringLoss(
  losses: readonly Loss[],
  step: 1 | -1,
  window: TimeWindow,
  selection?: Selection,
): Loss | undefined {
  const isInSight = ({ cycle }: Loss): boolean => cycle >= window.from && cycle <= window.to;
  const chosen = losses.findIndex(
    (loss) => loss.run === selection?.run && loss.job === selection.job && isInSight(loss),
  );
  if (chosen >= 0) return losses.at((chosen + step) % losses.length);
  if (step === 1) return losses.find(({ cycle }) => cycle >= window.from) ?? losses[0];
  return losses.findLast(({ cycle }) => cycle <= window.to) ?? losses.at(-1);
}

/** Centred on the job's loss, or its overrun, or its release. */
export function windowOnJob(run: IndexedRun, place: number, window: TimeWindow): TimeWindow {
  const job = run.jobs[place];
  const jobCycles = (lastTick(job) - job.arrivalTick) * run.periodCycles;
  const lengths = spanOf(window) / jobCycles;
  const suits = lengths >= JOB_LENGTHS.least && lengths <= JOB_LENGTHS.most;
  const tick = job.loss?.tick ?? job.overrun?.tick ?? job.releaseTick;
  return around(tick * run.periodCycles, suits ? spanOf(window) : JOB_LENGTHS.usual * jobCycles);
}

export function isJobInSight({ jobs, periodCycles }: IndexedRun, place: number, { from, to }: TimeWindow): boolean {
  return jobs[place].releaseTick * periodCycles < to && lastTick(jobs[place]) * periodCycles > from;
}

/** The job of the next task that has any, at the time of the chosen job or the window's middle. */
export function jobOfNeighbour(run: IndexedRun, step: 1 | -1, window: TimeWindow, place?: number): number | undefined {
  const cycle =
    place === undefined ? middleOf(window) : Math.max(window.from, run.jobs[place].releaseTick * run.periodCycles);
  let task = place === undefined ? (step === 1 ? 0 : run.tasks.length - 1) : run.jobs[place].task + step;
  while (run.taskLanes[task]?.arrivals.jobs.length === 0) task += step;
  return run.taskLanes[task] ? jobNear(run.taskLanes[task], cycle) : place;
}

export function jobOfSameTask(run: IndexedRun, step: 1 | -1, place: number): number {
  const { jobs } = run.taskLanes[run.jobs[place].task].arrivals;
  return jobs[jobs.indexOf(place) + step] ?? place;
}

/** Fits the kernel's work in the tick that has this cycle. */
export function windowOnKernel({ threadLanes: [lane], periodCycles }: IndexedRun, cycle: number): TimeWindow {
  const from = Math.max(0, Math.floor(cycle / periodCycles)) * periodCycles;
  const next = firstAbove(lane.startCycles, from + periodCycles - 1);
  const to = Math.max(from, lane.endCycles[Math.max(0, next - 1)]);
  return around((from + to) / 2, 1.3 * (to - from));
}
