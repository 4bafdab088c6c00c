import { pinTasks, type TaskSet } from "../task-set.js";
import { ANALYSED_POLICIES, analyse, type Group, groupsOf } from "./analyse.js";
import { compareSum, Effort, type TimingOf, timingIn } from "./timing.js";

/** Reading a file may judge it at a dozen quanta, so each test gets a hundredth of its usual effort. */
const TERMS_FOR_A_TEST = 1_000_000;

/** Whether each of the sums on which the kernels' own tests rest fits the workers. */
function judgeLoads({ tasks, workers }: Group, timingOf: TimingOf): boolean[] {
  const timings = tasks.map(timingOf);
  const sums = [
    timings.map(({ loTicks, period }) => [loTicks, period] as const),
    timings.map(({ loTicks, deadline }) => [loTicks, deadline] as const),
    timings.map(({ task, hiTicks, deadline }) => [task.criticality === "hi" ? hiTicks : 0, deadline] as const),
  ];
  return sums.map((sum) => compareSum(sum, workers) <= 0);
}

/** How the sums of load and the analyses judge the set, as a text to compare. No choice of policy changes it. */
export function verdictsOf({ tasks: unpinned, partition, workers }: TaskSet, tickCycles: number): string {
  const tasks = pinTasks(unpinned, partition);
  const whole = { tasks, workers };
  const groups = groupsOf(whole) ?? [whole];
  const timingOf = timingIn(tasks, tickCycles);
  const loads = [whole, ...groups].flatMap((group) => judgeLoads(group, timingOf));
  const hasPriorities = tasks[0].fixedPriority !== undefined;
  const policies = ANALYSED_POLICIES.filter((policy) => hasPriorities || !["fp", "amc"].includes(policy));
  const tests = policies.map((policy) => analyse(policy, groups, tasks, tickCycles, new Effort(TERMS_FOR_A_TEST)));
  return [...loads, ...tests.map(({ accepted }) => accepted)].join();
}
