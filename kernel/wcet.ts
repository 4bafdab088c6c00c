// C(n) as a table of steps, which the host works out: the kernel needs no logarithm, and both agree on every n.
import { Table } from "./table";
import { Task } from "./task";

/** Step i says that C(n) = stepTicks[i] up to n = stepLimits[i]. */
let stepLimits = Table.none<i32>();
let stepTicks = Table.none<i32>();

export function createSteps(count: i32): void {
  stepLimits = Table.of<i32>(count);
  stepTicks = Table.of<i32>(count);
}

export function setStep(step: i32, limit: i32, ticks: i32): void {
  stepLimits[step] = limit;
  stepTicks[step] = ticks;
}

/** max(C(n), C(l)), with n capped at h. */
export function budgetFor(task: Task, inputSize: i32): i32 {
  if (inputSize <= task.loLimit) return task.loTicks;
  let first = task.firstStep;
  let last = task.lastStep;
  // Without a function, the input is the job's length.
  if (first > last) return max(task.loTicks, min(inputSize, task.hiTicks));
  while (first < last) {
    const middle = (first + last) >> 1;
    if (inputSize <= stepLimits[middle]) last = middle;
    else first = middle + 1;
  }
  return stepTicks[first];
}
