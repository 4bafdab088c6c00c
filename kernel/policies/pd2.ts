// PD2 alone: every job gets the windows of its own budget, and nothing is dropped.
import { startWindows, Task } from "rmtp/policy";

export { nextWindow as onSlot, pd2Rank as rank, pd2RankUntil as rankUntil } from "rmtp/policy";

export function onRelease(task: Task): void {
  startWindows(task, task.budget);
}
