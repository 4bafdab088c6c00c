// A policy of your own: PD2, and when an overrun overloads the workers, drop the lo-jobs with the most work left.
//   rmtp sweep --policies dmc,./longest-first.ts
//   rmtp overhead --policy ./longest-first.ts
import { drop, nextWindow, pd2Rank, startWindows, Task, taskAt, taskCount, workers } from "rmtp/policy";

let overrun: Task | null = null;

export function onRelease(task: Task): void {
  startWindows(task, task.budget);
  if (task.budget > task.loTicks) overrun = task;
}

export function onSlot(task: Task): void {
  nextWindow(task);
}

/** The lowest ranks run. */
export function rank(task: Task): u64 {
  return pd2Rank(task);
}

export function shed(): void {
  const cause = overrun;
  if (cause === null) return;
  let load: f64 = 0;
  let longest: Task | null = null;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.remaining === 0) continue;
    load += f64(task.budget) / task.relativeDeadline;
    if (!task.isHi && (longest === null || task.remaining > longest.remaining)) longest = task;
  }
  if (load > workers && longest !== null) drop(longest, cause, cause.budget - cause.loTicks, longest.remaining);
  // Keep watching for as long as the overrunning job lasts.
  if (cause.remaining === 0) overrun = null;
}
