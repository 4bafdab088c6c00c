// Fixed priorities: the highest `fixedPriority` first. Nothing is dropped. Its test is in tasksets/analysis.
import { Task } from "rmtp/policy";

export { quietTicks, rankUntil } from "rmtp/job-level";

export function rank(task: Task): u64 {
  return i64(i32.MAX_VALUE) - task.fixedPriority;
}
