// Periodic release, and the check of deadlines.
import { endJob, onRelease } from "./callbacks";
import { releaseJob, stopJob } from "./jobs";
import { Signal } from "./signals";
import { Table } from "./table";
import { now, Task, taskAt, taskCount } from "./task";

/** By task: its next deadline or release. Apart from the tasks, so that a scan reads few cache lines. */
let dueTicks = Table.none<i32>();
let nextDueTick = 0;

export function createCalendar(): void {
  dueTicks = Table.of<i32>(taskCount);
  for (let index = 0; index < taskCount; index++) dueTicks[index] = taskAt(index).nextRelease;
}

/** For a job that is unfinished at its deadline. */
export function abortJob(task: Task): void {
  endJob(task, stopJob(task, Signal.Miss));
}

export function releaseDueJobs(): void {
  const tick = now;
  if (tick < nextDueTick) return;
  const due = dueTicks;
  let earliest = i32.MAX_VALUE;
  for (let index = 0, count = taskCount; index < count; index++) {
    if (due[index] === tick) due[index] = serve(taskAt(index));
    earliest = min(earliest, due[index]);
  }
  nextDueTick = earliest;
}

/** Gives the tick at which the task is next due. */
function serve(task: Task): i32 {
  // One field of each cache line, read together so that the misses overlap.
  const release = task.nextRelease;
  const deadline = release + task.relativeDeadline;
  if (task.remaining > 0) abortJob(task);
  if (release > now) return release;
  releaseJob(task, deadline);
  onRelease(task);
  return deadline;
}
