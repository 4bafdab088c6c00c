// EDF on whole jobs. Nothing is dropped. Its test is in tasksets/analysis.
import { Task } from "rmtp/policy";

export { quietTicks, rankUntil } from "rmtp/job-level";

export function rank(task: Task): u64 {
  return task.deadline;
}
