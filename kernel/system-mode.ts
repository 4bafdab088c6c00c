// For `mc`: the conventional system-level mode switch of section III-A. It learns of an overrun only when a job has run for
// C(l) and is not done. While any job is in that state, every lo-job is dropped.
import { drop } from "./jobs";
import { Task, taskAt, taskCount } from "./task";

/** A job that keeps the system in HI mode; null in LO mode. */
let overrunning: Task | null = null;

function isPastLoTicks(task: Task): bool {
  return task.remaining > 0 && task.budget - task.remaining >= task.loTicks;
}

/** Call it when a job has run a tick. */
export function watchForOverrun(task: Task): void {
  if (overrunning === null && task.isHi && isPastLoTicks(task)) overrunning = task;
}

export function dropLoJobsInHiMode(): void {
  if (overrunning !== null && !isPastLoTicks(overrunning as Task)) overrunning = findOverrunning();
  const cause = overrunning;
  if (cause === null) return;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (!task.isHi && task.remaining > 0) drop(task, cause, cause.hiTicks - cause.loTicks, task.remaining);
  }
}

function findOverrunning(): Task | null {
  for (let index = 0; index < taskCount; index++) if (isPastLoTicks(taskAt(index))) return taskAt(index);
  return null;
}
