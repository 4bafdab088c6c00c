// The mode switch of `amc` and `edf-vd`. A hi-job that has run for C(l) unfinished starts HI mode, which drops every
// lo-job. It lasts until no hi-job is left: their analyses assume that LO mode starts with no work carried over.
// In a partition each worker has a mode of its own.
import { drop } from "./jobs";
import { Table } from "./table";
import { NEVER, Task, taskAt, taskCount, workers } from "./task";

let isPartition = true;
/** By group: the job that started HI mode, or null; and the hi-jobs that have not ended. */
let causes = Table.none<Task | null>();
let hiJobs = Table.none<i32>();
let groupsInHiMode = 0;

export function startModes(): void {
  for (let index = 0; index < taskCount; index++) if (taskAt(index).worker === 0) isPartition = false;
  causes = Table.of<Task | null>(workers + 1);
  hiJobs = Table.of<i32>(workers + 1);
}

/** The tasks that share a mode: a worker's number, or 0 for all. */
export function groupOf(task: Task): i32 {
  return isPartition ? task.worker : 0;
}

export function isInHiMode(task: Task): bool {
  return groupsInHiMode > 0 && causes[groupOf(task)] !== null;
}

export function onRelease(task: Task): void {
  if (task.isHi) hiJobs[groupOf(task)] += 1;
}

export function onSlot(task: Task): void {
  if (!task.isHi || !isOverrunning(task) || isInHiMode(task)) return;
  causes[groupOf(task)] = task;
  groupsInHiMode++;
}

export function onEnd(task: Task): void {
  if (!task.isHi) return;
  hiJobs[groupOf(task)] -= 1;
  if (hiJobs[groupOf(task)] > 0 || !isInHiMode(task)) return;
  causes[groupOf(task)] = null;
  groupsInHiMode--;
}

function isOverrunning(task: Task): bool {
  return task.remaining > 0 && task.budget - task.remaining >= task.loTicks;
}

/** A drop names a job that is overrunning, as long as there is one. */
function renewCauses(): void {
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    const cause = causes[groupOf(task)];
    if (cause !== null && !isOverrunning(cause) && isOverrunning(task)) causes[groupOf(task)] = task;
  }
}

export function shed(): void {
  if (groupsInHiMode === 0) return;
  renewCauses();
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    const cause = causes[groupOf(task)];
    if (cause !== null && !task.isHi && task.remaining > 0)
      drop(task, cause, cause.hiTicks - cause.loTicks, task.remaining);
  }
}

export function quietTicks(task: Task): i32 {
  const untilOverrun = task.loTicks - (task.budget - task.remaining);
  return untilOverrun > 0 ? untilOverrun : NEVER;
}
