// For `guarded`: when to drop a lo-job, and which. It never drops before the first overrun. These are heuristics for
// losing few jobs; no hi deadline depends on them.
import { drop, reportShortfall } from "./jobs";
import { FRACTION_BITS, Load, loadOf, Weights } from "./load";
import { now, Task, taskAt, taskCount, workers } from "./task";

/** Each task weighs its latest job's budget, or nothing if that job was dropped. */
let utilization = changetype<Load>(0);
let latestOverrun: Task | null = null;
/** Set when the utilization passes the workers, and cleared once they have caught up. */
let isStrained = false;
/** The largest WCET of a lo-task, which sets the scale of the look-ahead and of a backlog worth acting on. */
let largestJob = 0;

export function startShedding(): void {
  utilization = loadOf(Weights.Lo);
  for (let index = 0; index < taskCount; index++) {
    if (!taskAt(index).isHi) largestJob = max(largestJob, taskAt(index).loTicks);
  }
}

export function noteRelease(task: Task): void {
  utilization.set(task.index, task.budget);
  if (task.budget > task.loTicks) latestOverrun = task;
}

/**
 * A drop costs one job however much it frees, so a small backlog is met only with a large job; a smaller job goes
 * once the backlog has grown to make up the difference.
 */
export function dropForBacklog(): void {
  if (latestOverrun === null) return;
  const isOverloaded = utilization.estimate > i64(workers) << FRACTION_BITS;
  if (!isOverloaded && !isStrained) return;
  const lookAhead = largestJob >> 1;
  let backlog = -f64(workers) * lookAhead;
  for (let index = 0; index < taskCount; index++) backlog += workDueWithin(taskAt(index), lookAhead);
  isStrained = isOverloaded || backlog > 0;
  while (backlog >= 1) {
    const task = largestLoJob(false);
    if (task === null || backlog + task.remaining < largestJob) return;
    const needed = i32(min<f64>(backlog, i32.MAX_VALUE));
    backlog -= workDueWithin(task, lookAhead);
    dropJob(task, needed);
  }
}

/** More jobs must run in this tick than there are workers: a lo-job left out could no longer finish. */
export function dropJobsWithoutWorker(excess: i32): void {
  if (latestOverrun === null) return;
  for (let needed = excess; needed > 0; needed--) {
    const task = largestLoJob(true);
    if (task === null) {
      reportShortfall(currentOverrun(), needed);
      return;
    }
    dropJob(task, needed);
  }
}

/** At the task's even rate; negative if it has worked further ahead. */
function workDueWithin(task: Task, ticks: i32): f64 {
  const slack = task.deadline - now;
  if (slack <= 0) return 0;
  return task.remaining - (f64(slack - ticks) * utilization.get(task.index)) / task.relativeDeadline;
}

function largestLoJob(withoutSlack: bool): Task | null {
  let largest: Task | null = null;
  let most = 0;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.isHi || task.remaining <= most || (withoutSlack && task.remaining < task.deadline - now)) continue;
    largest = task;
    most = task.remaining;
  }
  return largest;
}

function dropJob(task: Task, slotsNeeded: i32): void {
  drop(task, currentOverrun(), slotsNeeded, task.remaining);
  utilization.set(task.index, 0);
}

/** The latest overrun; if that is over, any that is not. */
function currentOverrun(): Task {
  const latest = latestOverrun as Task;
  if (isOverrunning(latest)) return latest;
  for (let index = 0; index < taskCount; index++) if (isOverrunning(taskAt(index))) return taskAt(index);
  return latest;
}

function isOverrunning(task: Task): bool {
  return task.remaining > 0 && task.budget > task.loTicks;
}
