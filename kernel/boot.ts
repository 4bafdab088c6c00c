// The host calls create, the setters and start, in that order and off the clock. Nothing is allocated after that.

import { useReleaseDevice } from "./agenda";
import { hasLastingRanks, start as startPolicy } from "./callbacks";
import { createThreads } from "./dispatch";
import { createAgenda, createDueTicks, dueTicks } from "./due";
import { createPins, pin } from "./pins";
import { createQueue } from "./queue";
import { createScheduler } from "./scheduler";
import { traceSwitches } from "./switches";
import { createTasks, FEW_TASKS, taskAt, taskCount } from "./task";
import { noteDataEnd } from "./warm-up";
import { createSteps } from "./wcet";

/** On the ideal engine no time passes in the kernel, so it reports no phases and may leave out idle ticks. */
export function create(tasks: i32, workerCount: i32, steps: i32, isIdeal: bool, isTraced: bool): void {
  createTasks(tasks, workerCount);
  createSteps(steps);
  createDueTicks();
  createPins();
  if (hasLastingRanks() && tasks > FEW_TASKS) createQueue();
  createScheduler(isIdeal);
  traceSwitches(isTraced);
}

export function setTimes(index: i32, period: i32, deadline: i32, offset: i32): void {
  const task = taskAt(index);
  task.period = period;
  task.relativeDeadline = deadline;
  task.nextRelease = offset;
  task.after = -1;
  dueTicks[index] = offset;
}

export function setWcet(index: i32, loLimit: i32, loTicks: i32, hiTicks: i32, firstStep: i32, lastStep: i32): void {
  const task = taskAt(index);
  task.loLimit = loLimit;
  task.loTicks = loTicks;
  task.hiTicks = hiTicks;
  task.firstStep = firstStep;
  task.lastStep = lastStep;
}

export function setKind(index: i32, isHi: bool, isTimed: bool, priority: i16, ipcIn1024ths: u16): void {
  const task = taskAt(index);
  task.isHi = isHi;
  task.isTimed = isTimed;
  task.priority = priority;
  task.ipcIn1024ths = ipcIn1024ths;
}

/** Only for a task that is more than periodic with one job at a time. */
export function setReleases(index: i32, isSporadic: bool, jitter: i32, after: i32, continuesLate: bool): void {
  const task = taskAt(index);
  task.isSporadic = isSporadic;
  task.jitter = jitter;
  task.after = after;
  task.continuesLate = continuesLate;
  task.isIrregular = true;
  if (isSporadic) useReleaseDevice();
}

export function setPlacement(index: i32, fixedPriority: i32, worker: i32): void {
  taskAt(index).fixedPriority = fixedPriority;
  pin(taskAt(index), worker);
}

/** Gives the result of the acceptance test. */
export function start(): bool {
  let needsAgenda = taskCount > FEW_TASKS;
  for (let index = 0; index < taskCount; index++) if (taskAt(index).isIrregular) needsAgenda = true;
  if (needsAgenda) createAgenda();
  createThreads();
  const isAccepted = startPolicy();
  noteDataEnd();
  return isAccepted;
}
