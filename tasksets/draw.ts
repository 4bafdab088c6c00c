/** Random task sets, as in section V-B of the paper. */
import { InputError } from "../emulator/input-error.js";
import type { Machine } from "../emulator/machine.js";
import { deriveSeed, Random } from "../support/random.js";
import { loadOf } from "./load.js";
import { LIMITS, type NormalInputs, PAPER_MAX_INPUT_SIZE, paperHiTicks, type Task, type TaskSet } from "./task-set.js";
import { METHODS, type MethodName } from "./utilizations.js";
import { largestInputWithin, type WcetFunction, wcetTicks } from "./wcet-function.js";

export interface GeneratorSettings {
  readonly method: MethodName;
  readonly workers: number;
  readonly hiTasks: number;
  readonly loTasks: number;
  /** C(n) of every hi-task. */
  readonly wcet: WcetFunction;
  readonly inputs: NormalInputs;
  /** What the hi-tasks run on the emulator. */
  readonly workload?: string;
}

const LO_TICKS = [1, 30] as const;
const HI_TICKS = [5, 30] as const;
/** Periods are whole ticks, so a set is a little off its utilization. One further off than this is drawn again. */
const TOLERANCE = 0.01;
const MAX_DRAWN_TASKS = 2_000_000;

/** The seed of one set of a sweep. With it, `rmtp run` gives the set the inputs that it had there. */
export function seedOfSet(seed: number, utilization: number, index: number): number {
  return deriveSeed(seed, Math.round(utilization * 1e6), index) >>> 1;
}

/** Names one of the sets that a generator's settings give. */
interface Draw {
  readonly utilization: number;
  readonly index: number;
  readonly seed: number;
  readonly machine: Machine;
}

export function drawTaskSet(settings: GeneratorSettings, { utilization, index, seed, machine }: Draw): TaskSet {
  const { method, workers, hiTasks, loTasks } = settings;
  checkReachable(settings, utilization);
  const random = new Random(seedOfSet(seed, utilization, index));
  const sample = METHODS[method].sampler(hiTasks + loTasks, utilization * workers);
  for (let drawn = 0; drawn < MAX_DRAWN_TASKS; drawn += hiTasks + loTasks) {
    const tasks = sample(random)?.map((share, task) =>
      task < hiTasks
        ? hiTask(`hi${task + 1}`, share, settings, machine.tickCycles, random)
        : loTask(`lo${task - hiTasks + 1}`, share, random),
    );
    if (tasks && Math.abs(loadOf(tasks, machine.tickCycles).utilization / workers - utilization) <= TOLERANCE) {
      return { workers, tasks };
    }
  }
  const remedy = method === "randfixedsum" ? "give more tasks" : "use --method randfixedsum, which discards no draw";
  throw new InputError(`utilization ${percent(utilization)}: ${method} found no set within 1% of it; ${remedy}`);
}

function percent(fraction: number): string {
  return `${Number((fraction * 100).toFixed(2))}%`;
}

export function checkReachable({ method, workers, hiTasks, loTasks }: GeneratorSettings, utilization: number): void {
  const { maxTasks, minUtilization, maxUtilization } = METHODS[method];
  const count = hiTasks + loTasks;
  if (count < 1 || count > maxTasks) {
    throw new InputError(`${count} tasks: the method "${method}" makes 1 to ${maxTasks}; change the count or --method`);
  }
  const [least, most] = [(count * minUtilization) / workers, (count * maxUtilization) / workers];
  if (utilization > 0 && utilization >= least - 1e-9 && utilization <= most + 1e-9) return;
  throw new InputError(
    `utilization ${percent(utilization)}: the method "${method}" reaches ${percent(least)} to ${percent(most)} ` +
      `with ${count} tasks on ${workers} workers; change one of these`,
  );
}

function periodFor(ticks: number, share: number): number {
  return Math.min(LIMITS.ticks, Math.round(ticks / share));
}

function loTask(name: string, share: number, random: Random): Task {
  const wcet = random.integer(...LO_TICKS);
  const period = periodFor(wcet, share);
  return { name, criticality: "lo", period, deadline: period, offset: 0, wcet, loLimit: 0, hiLimit: 0, inputs: [0] };
}

function hiTask(name: string, share: number, settings: GeneratorSettings, tickCycles: number, random: Random): Task {
  const { wcet, inputs, workload } = settings;
  const largestWithin = (ticks: number): number => largestInputWithin(wcet, ticks, PAPER_MAX_INPUT_SIZE, tickCycles);
  const loLimit = largestWithin(random.integer(...loBudgetRange(wcet, tickCycles)));
  const period = periodFor(wcetTicks(wcet, loLimit, tickCycles), share);
  const hiLimit = Math.max(loLimit, largestWithin(paperHiTicks(period)));
  const task: Task = { name, criticality: "hi", period, deadline: period, offset: 0, wcet, loLimit, hiLimit, inputs };
  return workload === undefined ? task : { ...task, workload };
}

/** The part of the paper's range for C(l) that the function reaches; if there is none, all that it reaches. */
function loBudgetRange(wcet: WcetFunction, tickCycles: number): [number, number] {
  const [least, most] = [wcetTicks(wcet, 0, tickCycles), wcetTicks(wcet, PAPER_MAX_INPUT_SIZE, tickCycles)];
  if (most > LIMITS.ticks) {
    throw new InputError(`WCET function: gives more than the limit of ${LIMITS.ticks} ticks; check its a and b`);
  }
  const [from, to] = [Math.max(least, HI_TICKS[0]), Math.min(most, HI_TICKS[1])];
  return from <= to ? [from, to] : [least, most];
}
