// For `guarded`: when to drop a lo-job, and which. It never drops before the first overrun. These are heuristics for
// losing few jobs; no hi deadline depends on them, so they may round.
import { drop, reportShortfall } from "./jobs";
import { Table } from "./table";
import { now, Task, taskAt, taskCount, workers } from "./task";

/** More than the rounding error of a sum of weights. */
const LOAD_MARGIN = 1e-6;

/** By task: its latest job's budget over its deadline, or 0 if that job was dropped. */
let weights = Table.none<f64>();
let latestOverrun: Task | null = null;
/** Set when the weights pass the workers, and cleared once they have caught up. */
let isStrained = false;
/** The largest WCET of a lo-task, which sets the scale of the look-ahead and of a backlog worth acting on. */
let largestJob = 0;

export function startShedding(): void {
  weights = Table.of<f64>(taskCount);
  for (let index = 0; index < taskCount; index++) {
    if (!taskAt(index).isHi) largestJob = max(largestJob, taskAt(index).loTicks);
  }
}

export function noteRelease(task: Task): void {
  weights[task.index] = f64(task.budget) / task.relativeDeadline;
  if (task.budget > task.loTicks) latestOverrun = task;
}

export function hasOverrun(): bool {
  return latestOverrun !== null;
}

/**
 * A drop costs one job however much it frees, so a small backlog is met only with a large job; a smaller job goes
 * once the backlog has grown to make up the difference.
 */
export function dropForBacklog(): void {
  const lookAhead = largestJob >> 1;
  let backlog = -f64(workers) * lookAhead;
  let load: f64 = 0;
  for (let index = 0, count = taskCount; index < count; index++) {
    load += weights[index];
    backlog += workDueWithin(taskAt(index), weights[index], lookAhead);
  }
  isStrained = load > workers + LOAD_MARGIN || (isStrained && backlog > 0);
  while (isStrained && backlog >= 1) {
    const task = largestLoJob(false);
    if (task === null || backlog + task.remaining < largestJob) return;
    const needed = i32(min<f64>(backlog, i32.MAX_VALUE));
    backlog -= workDueWithin(task, weights[task.index], lookAhead);
    dropJob(task, needed);
  }
}

/** More jobs must run in this tick than there are workers: a lo-job left out could no longer finish. */
export function dropJobsWithoutWorker(excess: i32): void {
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
function workDueWithin(task: Task, weight: f64, ticks: i32): f64 {
  const timeLeft = task.deadline - now;
  return task.remaining - weight * select(timeLeft - ticks, 0, timeLeft > 0);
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
  weights[task.index] = 0;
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
