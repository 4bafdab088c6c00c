import type { TaskSet } from "../task-set.js";
import { ANALYSED_POLICIES, analyse, groupsOf } from "./analyse.js";
import { compareSum, Effort, timingOf } from "./timing.js";

/** Many readings of a file may be compared, so each test gets less than its usual effort. */
const TERMS_FOR_A_TEST = 3_000_000;

/** How every test judges the set, as a text to compare. It is the same whichever policy is then chosen. */
export function verdictsOf(taskSet: TaskSet, tickCycles: number): string {
  const { tasks: all, partition } = taskSet;
  const tasks = partition ? all.map((task, index) => ({ ...task, worker: partition[index] })) : all;
  const groups = groupsOf({ ...taskSet, tasks }) ?? [taskSet];
  const loads = [taskSet, ...groups].flatMap((group) => {
    const timings = group.tasks.map((task) => timingOf(task, tasks, tickCycles));
    const sums = [
      timings.map(({ loTicks, period }) => [loTicks, period] as const),
      timings.map(({ loTicks, deadline }) => [loTicks, deadline] as const),
      timings.map(({ task, hiTicks, deadline }) => [task.criticality === "hi" ? hiTicks : 0, deadline] as const),
    ];
    return sums.map((sum) => compareSum(sum, group.workers) <= 0);
  });
  const policies = ANALYSED_POLICIES.filter(
    (policy) => tasks[0].fixedPriority !== undefined || !["fp", "amc"].includes(policy),
  );
  const tests = policies.map(
    (policy) => analyse(policy, groups, tasks, tickCycles, new Effort(TERMS_FOR_A_TEST)).accepted,
  );
  return [...loads, ...tests].join();
}
