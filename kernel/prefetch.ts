// The workers leave the cache cold, and a miss stalls a long loop for the whole of memory's latency. These loops are so
// short that several rounds fit the pipeline's window, and their misses overlap.
import { isEventDriven } from "./callbacks";
import { hasQueue, readyJobs } from "./queue";
import { Ranking } from "./ranking";
import { taskAt, taskCount } from "./task";

/** The chip has no prefetch instruction. The compilers keep the load of an unused field, since it might trap. */
export function touch(_field: i32): void {}

/** Brings in the lines of task.ts that every tick reads. `selection` is the last tick's. */
export function prefetchTasks(selection: Ranking): void {
  for (let slot = 0, count = selection.count; slot < count; slot++) {
    const task = selection.taskAt(slot);
    touch(task.remaining);
    // A policy that goes from event to event keeps no windows.
    if (!isEventDriven()) touch(task.subtaskDeadline);
  }
  if (hasQueue) {
    const candidates = readyJobs.candidates;
    // The selected jobs come first.
    for (let place = selection.count, count = readyJobs.candidateCount; place < count; place++)
      touch(candidates[place].remaining);
  } else for (let index = 0, count = taskCount; index < count; index++) touch(taskAt(index).remaining);
}
