/** By what factor all WCETs could grow with the set still accepted. */
import type { Steps } from "../../support/progress.js";
import { LIMITS, type Task, type TaskSet, wcetsOf } from "../task-set.js";

/** Times are stretched by up to this, so that whole ticks do not blur the factor. */
const MAX_STRETCH = 1000;
/** Factors are counted in thousandths. */
const PRECISION = 1000;

/** With all times multiplied by `stretch`, and its WCETs also by the factor. Undefined if one passes the deadline. */
function scaleTask(task: Task, stretch: number, thousandths: number, tickCycles: number): Task | undefined {
  const { loTicks, hiTicks } = wcetsOf(task, tickCycles);
  const [wcet, wcetHi] = [loTicks, hiTicks].map((ticks) => Math.ceil((ticks * stretch * thousandths) / PRECISION));
  const [period, deadline, offset, jitter] = [task.period, task.deadline, task.offset, task.jitter ?? 0].map(
    (ticks) => ticks * stretch,
  );
  if (wcetHi > deadline) return undefined;
  return { ...task, period, deadline, offset, jitter, wcet, wcetHi, loLimit: wcet, hiLimit: wcetHi };
}

/** To three places, rounded down. Below 1 the WCETs must shrink; null if no factor would do, or every one. */
export function* growthFactor(
  taskSet: TaskSet,
  tickCycles: number,
  accepts: (scaled: TaskSet) => boolean,
): Steps<number | null> {
  const longest = Math.max(...taskSet.tasks.flatMap(({ period, deadline, offset }) => [period, deadline, offset]));
  const stretch = Math.min(MAX_STRETCH, Math.floor(LIMITS.ticks / longest));
  const isAccepted = (thousandths: number): boolean => {
    // A factor of 1 is the set itself, of which a test in whole ticks may think better.
    if (thousandths === PRECISION) return accepts(taskSet);
    const tasks = taskSet.tasks.map((task) => scaleTask(task, stretch, thousandths, tickCycles));
    return tasks.every((task) => task !== undefined) && accepts({ ...taskSet, tasks });
  };
  const ceiling = Math.min(...taskSet.tasks.map((task) => task.deadline / wcetsOf(task, tickCycles).hiTicks));
  if (ceiling === Infinity) return null;
  let [passes, fails] = isAccepted(PRECISION) ? [PRECISION, Math.floor(ceiling * PRECISION) + 1] : [0, PRECISION];
  while (fails - passes > 1) {
    const middle = Math.floor((passes + fails) / 2);
    if (isAccepted(middle)) passes = middle;
    else fails = middle;
    yield 0;
  }
  return passes === 0 ? null : passes / PRECISION;
}
