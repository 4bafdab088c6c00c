// For policies whose order of jobs changes only when one is released or ends.
import { NEVER, Task } from "./task";

export function quietTicks(_task: Task): i32 {
  return NEVER;
}

export function rankUntil(_task: Task): i32 {
  return NEVER;
}
