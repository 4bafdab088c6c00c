// Global EDF on whole jobs. Nothing is dropped.
import { DensityTest } from "rmtp/density";
import { Task, taskAt, taskCount } from "rmtp/policy";

export function start(): bool {
  const test = new DensityTest();
  for (let index = 0; index < taskCount; index++) test.add(taskAt(index).loTicks, taskAt(index).relativeDeadline);
  return test.passes();
}

export function rank(task: Task): u64 {
  return task.deadline;
}
