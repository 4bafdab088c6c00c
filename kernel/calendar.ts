// Periodic release, and the check of deadlines. It scans a few plain tasks; agenda.ts serves any other set.

import { serveAgenda } from "./agenda";
import { abortJob, onRelease } from "./callbacks";
import { dueTicks, hasAgenda, nextDueTick, setNextDueTick } from "./due";
import { releaseJob } from "./jobs";
import { NEVER, now, Task, taskAt, taskCount } from "./task";

export function releaseDueJobs(): void {
  if (hasAgenda) {
    serveAgenda();
    return;
  }
  const tick = now;
  if (tick < nextDueTick) return;
  const due = dueTicks;
  let earliest = NEVER;
  for (let index = 0, count = taskCount; index < count; index++) {
    if (due[index] === tick) due[index] = serve(taskAt(index));
    earliest = min(earliest, due[index]);
  }
  setNextDueTick(earliest);
}

/** Gives the tick at which the task is next due. */
function serve(task: Task): i32 {
  // One field of each cache line, read together so that the misses overlap.
  const release = task.nextRelease;
  const deadline = release + task.relativeDeadline;
  if (task.remaining > 0) abortJob(task);
  if (release > now) return release;
  task.nextRelease = release + task.period;
  inline.always(releaseJob(task, deadline, false));
  onRelease(task);
  return deadline;
}
