/** C(n) as the table of steps that the kernel searches. Tasks with the same function share their steps. */
import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import type { Task } from "../../tasksets/task-set.js";
import { largestInputWithin, type WcetFunction, wcetTicks } from "../../tasksets/wcet-function.js";

const MAX_STEPS = 1_000_000;

/** C(n) = ticks for the n above the previous step's limit, up to this one's. */
interface Step {
  readonly limit: number;
  readonly ticks: number;
}

interface StepTable {
  readonly steps: readonly Step[];
  /** By task: the first and last of the steps that cover (l, h]. */
  readonly ranges: readonly (readonly [number, number])[];
}

const NO_STEPS = [0, -1] as const;

export function tabulateSteps(tasks: readonly Task[], tickCycles: number): StepTable {
  const steps: Step[] = [];
  const ranges: (readonly [number, number])[] = tasks.map(() => NO_STEPS);
  for (const { wcet, indexes } of groupByFunction(tasks)) {
    const start = steps.length;
    const largest = Math.max(...indexes.map((index) => tasks[index].hiLimit));
    let limit = Math.min(...indexes.map((index) => tasks[index].loLimit));
    while (limit < largest) {
      const ticks = wcetTicks(wcet, limit + 1, tickCycles);
      limit = largestInputWithin(wcet, ticks, largest, tickCycles);
      if (steps.push({ limit, ticks }) > MAX_STEPS) throw tooManySteps(tasks[indexes[0]]);
    }
    for (const index of indexes) {
      ranges[index] = [stepOf(steps, start, tasks[index].loLimit + 1), stepOf(steps, start, tasks[index].hiLimit)];
    }
  }
  return { steps, ranges };
}

function groupByFunction(tasks: readonly Task[]): Iterable<{ wcet: WcetFunction; indexes: number[] }> {
  const groups = new Map<string, { wcet: WcetFunction; indexes: number[] }>();
  tasks.forEach(({ wcet, loLimit, hiLimit }, index) => {
    if (typeof wcet === "number" || loLimit >= hiLimit) return;
    const key = `${wcet.model} ${wcet.a} ${wcet.b} ${wcet.log}`;
    const group = groups.get(key) ?? { wcet, indexes: [] };
    group.indexes.push(index);
    groups.set(key, group);
  });
  return groups.values();
}

/** The step, from `start` on, that holds n. */
function stepOf(steps: readonly Step[], start: number, n: number): number {
  let [first, last] = [start, steps.length - 1];
  while (first < last) {
    const middle = (first + last) >> 1;
    if (n <= steps[middle].limit) last = middle;
    else first = middle + 1;
  }
  return first;
}

function tooManySteps(task: Task): InputError {
  const cause = `the WCET functions take more than ${MAX_STEPS} values between loLimit and hiLimit`;
  return new InputError(`task ${quote(task.name)}: ${cause}; use longer ticks or closer limits`);
}
