/** A task set as every experiment sees it: validated, with whole ticks and all defaults filled in. */
import { resolve } from "node:path";
import type { WcetFunction } from "./wcet-function.js";

export const TASK_SET_FORMAT_VERSION = 1;

export const LIMITS = {
  tasks: 4096,
  workers: 1024,
  /** Period, deadline, offset and WCET. The sum of two fits 31 bits, the product of two 63. */
  ticks: 1_000_000_000,
  inputSize: 1_000_000,
  listedInputs: 100_000,
  nameLength: 200,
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

/** Times are in ticks, with 1 <= C(loLimit) <= C(hiLimit) <= deadline <= period. */
export interface Task {
  readonly name: string;
  readonly criticality: Criticality;
  readonly period: number;
  /** Counted from each release. */
  readonly deadline: number;
  /** The tick of the first release. */
  readonly offset: number;
  /** A number of ticks, or a function of the input size in cycles. */
  readonly wcet: number | WcetFunction;
  /** A job with a larger input overruns. Equal to hiLimit unless this is a hi-task with a WCET function. */
  readonly loLimit: number;
  /** Inputs are capped here. */
  readonly hiLimit: number;
  /** Input sizes of successive jobs: a list that repeats, or a distribution. */
  readonly inputs: readonly number[] | NormalInputs;
  /** The name of a shipped workload, or an absolute path. Without one the task runs the filler. */
  readonly workload?: string;
  /** The priority of the hardware thread while it runs this task; the higher wins. */
  readonly priority?: number;
  readonly targetIpc?: number;
}

export interface TaskSet {
  readonly workers: number;
  readonly tasks: readonly Task[];
  /** The length of a run, where the file gives one. */
  readonly durationTicks?: number;
}

/** A bare word names a shipped workload; anything else is a path from `folder`. */
export function resolveWorkload(workload: string, folder: string): string {
  return /[./\\]/.test(workload) ? resolve(folder, workload) : workload;
}
