// The paper's baseline: PD2 with a system-level mode. It cannot foresee an overrun, so every hi-job gets the windows
// of its HI-WCET.
import { nextWindow, startWindows, Task } from "rmtp/policy";
import { watchForOverrun } from "rmtp/system-mode";

export { dropLoJobsInHiMode as shed } from "rmtp/system-mode";
export { rank, rankUntil } from "./pd2";

export function onRelease(task: Task): void {
  startWindows(task, task.isHi ? hiWcet(task) : task.budget);
}

export function onSlot(task: Task): void {
  nextWindow(task);
  watchForOverrun(task);
}

/** Section V-B puts it at 0.8 of the period, also where the cap on n keeps C(h) lower. */
function hiWcet(task: Task): i32 {
  return max(task.hiTicks, i32((u32(task.relativeDeadline) * 4) / 5));
}
