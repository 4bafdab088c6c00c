// PD2 with early release. Jobs with no slack go first, and lo-jobs are dropped only once the workers fall behind.
import { drop, now, startWindows, subtasksDueBy, Task, taskAt, taskCount, workers } from "rmtp/policy";

export { nextWindow as onSlot } from "rmtp/policy";

const LOOK = 4;
const LIMIT = 1;
let cause: Task | null = null;
export function onRelease(task: Task): void {
  startWindows(task, task.budget);
  if (task.budget > task.loTicks) cause = task;
}
export function shed(): void {
  if (cause === null) return;
  let short = -LOOK * workers;
  for (let i = 0; i < taskCount; i++) {
    const task = taskAt(i);
    if (task.remaining === 0) continue;
    if (!task.isHi && task.remaining > task.deadline - now) drop(task, cause as Task, 1, task.remaining);
    else short += subtasksDueBy(task, now + LOOK);
  }
  while (short > LIMIT) {
    let best: Task | null = null;
    let most = 0;
    for (let i = 0; i < taskCount; i++) {
      const task = taskAt(i);
      if (!task.isHi && task.remaining > most) {
        best = task;
        most = task.remaining;
      }
    }
    if (best === null) return;
    const freed = subtasksDueBy(best, now + LOOK);
    drop(best, cause as Task, short, freed);
    short -= freed;
  }
}
export function rank(task: Task): u64 {
  const tier = task.remaining >= task.deadline - now ? (task.isHi ? 0 : 1) : 2;
  return (u64(tier) << 62) | task.subtaskRank;
}
