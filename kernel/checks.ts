// The compiler puts these round the arguments of a policy's calls, with the file and line of each call: see
// toolchain/policy-checks.ts.
import { canDrop, DROP_RULE } from "./jobs";
import { Task, taskCount, workers } from "./task";

export function checkIndex(index: i32, file: string, line: u32): i32 {
  if (u32(index) >= u32(taskCount)) abort("taskAt takes an index from 0 to taskCount - 1", file, line, 0);
  return index;
}

export function checkDrop(task: Task, file: string, line: u32): Task {
  if (!canDrop(task)) abort(DROP_RULE, file, line, 0);
  return task;
}

export function checkWorker(worker: i32, file: string, line: u32): i32 {
  if (u32(worker) > u32(workers)) abort("pin takes a worker from 1 to workers, or 0 for any", file, line, 0);
  return worker;
}
