// Earliest pseudo-deadline first: PD2 without its tie-breaks, and so optimal on one or two workers only.
import { now, Task, WAIT } from "rmtp/policy";

export { onRelease, onSlot, rankUntil } from "./pd2";

export function rank(task: Task): u64 {
  return select(u64(task.subtaskDeadline), WAIT, task.subtaskRelease <= now);
}
