// For `guarded`: when to drop a lo-job, and which. It never drops before the first overrun. These are heuristics for
// losing few jobs; no hi deadline depends on them, so they may round.
import { drop, reportShortfall } from "./jobs";
import { allocate, Table } from "./table";
import { NEVER, now, Task, taskAt, taskCount, workers } from "./task";

/** More than the rounding error of a sum of weights. */
const LOAD_MARGIN = 1e-6;
/** More than the rounding error that the running sums gather before they are added up afresh. */
const SUMS_MARGIN = 0.01;
const MOST_TICKS_BETWEEN_SUMS = 1024;

/** What the scans read of each task, close together, since the workers leave the cache cold. */
@unmanaged
@final
class Outlook {
  /** Its latest job's expected ticks over its deadline, or 0 if that job was dropped. */
  weight: f64;
  /** The ticks that its job is still expected to need; 0 if there is none. */
  work: i32;
  deadline: i32;
}

let outlooks: usize = 0;
/** By task: the tick from which its job must run in every one. No job's comes before `firstUrgentTick`. */
let urgentTicks = Table.none<i32>();
let firstUrgentTick = NEVER;
/** The indexes of the lo-tasks. */
let loTasks = Table.none<i32>();
let loCount = 0;
let latestOverrun: Task | null = null;
/** Set when the weights pass the workers, and cleared once they have caught up. */
let isStrained = false;
/** The largest WCET of a lo-task, which sets the scale of the look-ahead and of a backlog worth acting on. */
let largestJob = 0;
/**
 * Running sums over the outlooks, which spare most ticks a scan: the weights, and the work less what the weights would
 * do from `sumsTick` to the deadlines. A deadline that has passed only makes that lag too large.
 */
let weightSum: f64 = 0;
let lagSum: f64 = 0;
let sumsTick = 0;

function outlookAt(index: i32): Outlook {
  return changetype<Outlook>(outlooks + index * offsetof<Outlook>());
}

export function startShedding(): void {
  outlooks = allocate(taskCount * offsetof<Outlook>());
  urgentTicks = Table.of<i32>(taskCount);
  loTasks = Table.of<i32>(taskCount);
  for (let index = 0; index < taskCount; index++) {
    urgentTicks[index] = NEVER;
    if (taskAt(index).isHi) continue;
    loTasks[loCount++] = index;
    largestJob = max(largestJob, taskAt(index).loTicks);
  }
}

export function noteRelease(task: Task, expectedTicks: i32): void {
  const outlook = outlookAt(task.index);
  addToSums(outlook, -1);
  outlook.weight = f64(expectedTicks) / task.relativeDeadline;
  outlook.work = expectedTicks;
  outlook.deadline = task.deadline;
  addToSums(outlook, 1);
}

function addToSums(outlook: Outlook, sign: f64): void {
  weightSum += sign * outlook.weight;
  lagSum += sign * (outlook.work - outlook.weight * (outlook.deadline - sumsTick));
}

export function noteSlot(task: Task): void {
  const outlook = outlookAt(task.index);
  if (outlook.work === 1) return;
  outlook.work--;
  lagSum--;
}

export function noteEnd(task: Task): void {
  lagSum -= outlookAt(task.index).work;
  outlookAt(task.index).work = 0;
  urgentTicks[task.index] = NEVER;
}

export function noteOverrun(task: Task): void {
  latestOverrun = task;
}

export function hasOverrun(): bool {
  return latestOverrun !== null;
}

export function setUrgentTick(task: Task, tick: i32): void {
  urgentTicks[task.index] = tick;
  firstUrgentTick = min(firstUrgentTick, tick);
}

export function urgentTickOf(task: Task): i32 {
  return urgentTicks[task.index];
}

/** The jobs whose urgent tick has come. */
export function countUrgentJobs(): i32 {
  const tick = now;
  if (tick < firstUrgentTick) return 0;
  const ticks = urgentTicks;
  let first = NEVER;
  let jobs = 0;
  for (let index = 0, count = taskCount; index < count; index++) {
    first = min(first, ticks[index]);
    jobs += i32(ticks[index] <= tick);
  }
  firstUrgentTick = first;
  return jobs;
}

/**
 * A drop costs one job however much it frees, so a small backlog is met only with a large job; a smaller job goes
 * once the backlog has grown to make up the difference.
 */
export function dropForBacklog(): void {
  const lookAhead = largestJob >> 1;
  const tick = now;
  if (isSurelyBearable(lookAhead)) return;
  let backlog = -f64(workers) * lookAhead;
  let load: f64 = 0;
  for (let index = 0, count = taskCount; index < count; index++) {
    load += outlookAt(index).weight;
    backlog += workDueWithin(outlookAt(index), tick, lookAhead);
  }
  isStrained = load > workers + LOAD_MARGIN || (isStrained && backlog > 0);
  while (isStrained && backlog >= 1) {
    const index = largestLoJob(false);
    if (index < 0 || backlog + outlookAt(index).work < largestJob) return;
    const needed = i32(min<f64>(backlog, i32.MAX_VALUE));
    backlog -= workDueWithin(outlookAt(index), tick, lookAhead);
    dropJob(taskAt(index), needed);
  }
}

/** Whether the running sums show that a scan would drop nothing. If so they settle `isStrained`, as it would. */
function isSurelyBearable(lookAhead: i32): bool {
  const mostBacklog = lagSum + weightSum * (now - sumsTick + lookAhead) - f64(workers) * lookAhead + SUMS_MARGIN;
  if (weightSum > workers + 2 * LOAD_MARGIN) {
    isStrained = true;
    return mostBacklog < 1;
  }
  if (weightSum > workers || (isStrained && mostBacklog > 0)) return false;
  isStrained = false;
  return true;
}

/** Between two ticks: now and then, adds the running sums up afresh. */
export function refreshSums(): void {
  if (now - sumsTick < MOST_TICKS_BETWEEN_SUMS) return;
  weightSum = 0;
  lagSum = 0;
  sumsTick = now;
  for (let index = 0; index < taskCount; index++) addToSums(outlookAt(index), 1);
}

/** More jobs must run in this tick than there are workers: a lo-job left out could no longer finish. */
export function dropJobsWithoutWorker(excess: i32): void {
  for (let needed = excess; needed > 0; needed--) {
    const index = largestLoJob(true);
    if (index < 0) {
      reportShortfall(currentOverrun(), needed);
      return;
    }
    dropJob(taskAt(index), needed);
  }
}

/** At the task's even rate; negative if it has worked further ahead. */
function workDueWithin(outlook: Outlook, tick: i32, ticks: i32): f64 {
  const timeLeft = outlook.deadline - tick;
  return outlook.work - outlook.weight * select(timeLeft - ticks, 0, timeLeft > 0);
}

/** Its task's index, or -1. */
function largestLoJob(mustBeUrgent: bool): i32 {
  let largest = -1;
  let most = 0;
  for (let place = 0; place < loCount; place++) {
    const index = loTasks[place];
    const work = outlookAt(index).work;
    if (work <= most || (mustBeUrgent && urgentTicks[index] > now)) continue;
    largest = index;
    most = work;
  }
  return largest;
}

function dropJob(task: Task, slotsNeeded: i32): void {
  drop(task, currentOverrun(), slotsNeeded, task.remaining);
  noteEnd(task);
  addToSums(outlookAt(task.index), -1);
  outlookAt(task.index).weight = 0;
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
