/** A task set as every experiment sees it: validated, with whole ticks and all defaults filled in. */
import { resolve } from "../support/paths.js";
import { type WcetFunction, wcetTicks } from "./wcet-function.js";

export const TASK_SET_FORMAT_VERSION = 1;

export const LIMITS = {
  tasks: 4096,
  workers: 1024,
  /** Period, deadline, offset and WCET. The sum of two fits 31 bits, the product of two 63. */
  ticks: 1_000_000_000,
  /** A run, where the ideal engine goes from event to event; any other has at most `ticks`. */
  runTicks: 100_000_000_000_000,
  fixedPriority: 1_000_000_000,
  /** Jobs of one task that wait for their turn, where the host keeps something for each. */
  backlog: 100_000,
  inputSize: 1_000_000,
  listedInputs: 100_000,
  nameLength: 200,
  signalsOfTask: 1000,
} as const;

/** The paper draws input sizes from [0, 1000]. */
export const PAPER_MAX_INPUT_SIZE = 1000;

/** The paper lets a hi-job take 80% of its period. */
export function paperHiTicks(period: number): number {
  return Math.floor((period * 4) / 5);
}

export type Criticality = "hi" | "lo";

export interface NormalInputs {
  readonly mean: number;
  readonly sd: number;
}

/** Times are in ticks, with C(loLimit) <= C(hiLimit) <= deadline. A key that the task does not use is absent. */
export interface Task {
  readonly name: string;
  readonly criticality: Criticality;
  /** For a task that is not periodic, the least gap between its arrivals; with `after`, see `leastGap`. */
  readonly period: number;
  /** Counted from each arrival: the release, less its jitter. */
  readonly deadline: number;
  /** The tick of the first release. */
  readonly offset: number;
  /** A number of ticks, or a function of the input size in cycles. */
  readonly wcet: number | WcetFunction;
  /** C(HI), where `wcet` is C(LO). Inputs and their limits are then lengths in ticks. */
  readonly wcetHi?: number;
  /** A job with a larger input overruns. Equal to hiLimit unless this is a hi-task with a function or `wcetHi`. */
  readonly loLimit: number;
  /** Inputs are capped here. */
  readonly hiLimit: number;
  /** Input sizes of successive jobs: a list that repeats, or a distribution. */
  readonly inputs: readonly number[] | NormalInputs;
  /** The name of a shipped workload, or an absolute path. Without one the task runs the filler. */
  readonly workload?: string;
  /** With an ELF workload: a job is one call of this function. */
  readonly function?: string;
  readonly args?: readonly string[];
  /** Names of signals: a job's input at its release, and its output. Each is a little-endian double, in order. */
  readonly reads?: readonly string[];
  readonly writes?: readonly string[];
  /** Without it a job's writes take effect at its finishing cycle. */
  readonly writesAt?: "deadline";
  /** The signal that gives each job its n. */
  readonly inputFrom?: string;
  /** The priority of the hardware thread while it runs this task; the higher wins. */
  readonly priority?: number;
  readonly targetIpc?: number;
  /** Rising ticks of its arrivals, in place of periodic ones. */
  readonly releases?: readonly number[];
  /** A job is released up to this long after it arrives. */
  readonly jitter?: number;
  /** The name of a task: a job arrives whenever one of that task finishes. */
  readonly after?: string;
  /** Without it a job is aborted at its deadline. */
  readonly onMiss?: "continue";
  /** For `fp` and `amc`; the higher wins. */
  readonly fixedPriority?: number;
  /** The only worker that runs it, from 1. */
  readonly worker?: number;
}

export interface TaskSet {
  readonly workers: number;
  readonly tasks: readonly Task[];
  /** The length of a run, where the file gives one. */
  readonly durationTicks?: number;
  /** The shipped policy that it runs under, unless another is chosen. */
  readonly policy?: string;
  /** By task: the worker that the file's own scheduler would give it. It holds only with `policy`. */
  readonly partition?: readonly number[];
  /** From `defineTaskSet`, if it chose a finer tick: the length of one in the ticks that it was given. */
  readonly quantum?: number;
}

/** The ticks that a job with input n is budgeted: max(C(n), C(l)). With `wcetHi`, C(n) is n. */
export function budgetTicks({ wcet, wcetHi, loLimit }: Task, n: number, tickCycles: number): number {
  return wcetHi === undefined ? wcetTicks(wcet, Math.max(n, loLimit), tickCycles) : Math.max(n, loLimit);
}

/** C(l) and C(h). */
export function wcetsOf(task: Task, tickCycles: number): { loTicks: number; hiTicks: number } {
  return { loTicks: budgetTicks(task, 0, tickCycles), hiTicks: budgetTicks(task, task.hiLimit, tickCycles) };
}

/** The tasks, each with its worker from `partition` if there is one. */
export function pinTasks(tasks: readonly Task[], partition: TaskSet["partition"]): readonly Task[] {
  return partition ? tasks.map((task, index) => ({ ...task, worker: partition[index] })) : tasks;
}

const indexesByList = new WeakMap<readonly Task[], ReadonlyMap<string, number>>();

/** -1 if there is no such task. */
export function indexOfTask(name: string | undefined, tasks: readonly Task[]): number {
  if (name === undefined) return -1;
  const indexes = indexesByList.get(tasks) ?? new Map(tasks.map((task, index) => [task.name, index]));
  indexesByList.set(tasks, indexes);
  return indexes.get(name) ?? -1;
}

/** The tasks that lead to this one through `after`, the nearest first. */
export function predecessorsOf({ after }: Task, tasks: readonly Task[]): Task[] {
  const chain: Task[] = [];
  for (let name = after; name !== undefined; name = chain[chain.length - 1].after) {
    chain.push(tasks[indexOfTask(name, tasks)]);
  }
  return chain;
}

/** In the long run its jobs come no closer than this. */
export function leastGap(task: Task, tasks: readonly Task[]): number {
  return (predecessorsOf(task, tasks).at(-1) ?? task).period;
}

/** A bare word names a shipped workload; anything else is a path from `folder`. */
export function resolveWorkload(workload: string, folder: string): string {
  return /[./\\]/.test(workload) ? resolve(folder, workload) : workload;
}
