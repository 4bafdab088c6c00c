/** When the WCET function is wrong: the same sets and jobs, with the kernel told a multiple of the measured function. */
import { InputError } from "../../emulator/input-error.js";
import type { Filler } from "../../runtime/runs/defaults.js";
import type { JobRecord } from "../../runtime/runs/trace.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";
import type { Task } from "../../tasksets/task-set.js";
import { largestInputWithin, type WcetFunction } from "../../tasksets/wcet-function.js";
import type { PlanOptions, SweepSettings } from "../sweep/plan.js";
import { SCALING_DEFAULTS } from "./defaults.js";
import { groupResults, planTrials, runTrial, share, sumFields, type Trial, trialsOf } from "./trials.js";

export interface ScalingOptions extends HostOptions {
  /** Factors on the function's a and b. */
  readonly scales?: readonly number[];
  /** The sets are run once with each of these as what their lo-tasks run. */
  readonly fillers?: readonly Filler[];
}

/** `hiExceeded` are the missed hi-jobs that were stopped at their budget. */
const NO_JOBS = {
  hiReleased: 0,
  hiMissed: 0,
  hiExceeded: 0,
  loReleased: 0,
  loMissed: 0,
  loDropped: 0,
  needlessDrops: 0,
};
type JobSums = typeof NO_JOBS;

/** Counts are sums over the sets; rates are fractions of the jobs released. */
export interface ScalingRow extends Readonly<JobSums> {
  readonly utilization: number;
  readonly policy: string;
  readonly filler: Filler;
  readonly scale: number;
  readonly hiJobMissRate: number;
  readonly dropRate: number;
  readonly needlessDropRate: number;
}

export interface ScalingResult
  extends Provenance<SweepSettings & Required<Pick<ScalingOptions, "scales" | "fillers">>> {
  readonly rows: readonly ScalingRow[];
}

function scaled(wcet: WcetFunction, scale: number): WcetFunction {
  return { ...wcet, a: wcet.a * scale, b: wcet.b * scale };
}

/** Inputs are capped where the largest scale still fits the deadline, so that every scale gets the same jobs. */
export function scaleTask(task: Task, scale: number, largestScale: number, tickCycles: number): Task {
  if (typeof task.wcet === "number") return task;
  const hiLimit = largestInputWithin(scaled(task.wcet, largestScale), task.deadline, task.hiLimit, tickCycles);
  if (hiLimit < 0)
    throw new InputError(`--scales: at ${largestScale} not even an empty job fits its period; give less`);
  return { ...task, wcet: scaled(task.wcet, scale), loLimit: Math.min(task.loLimit, hiLimit), hiLimit };
}

/** A drop was needless if the job that it made room for finished within C(l), and so used none of that room. */
export function countNeedlessDrops(dropped: readonly JobRecord[], jobs: readonly JobRecord[]): number {
  const harmless = jobs.filter(
    ({ outcome, overrun, usedTicks, budgetTicks }) =>
      outcome === "finished" && overrun && usedTicks <= budgetTicks - overrun.extraTicks,
  );
  const keys = new Set(harmless.map(({ task, job }) => `${task} ${job}`));
  return dropped.filter(({ cause }) => cause && keys.has(`${cause.task} ${cause.job}`)).length;
}

export async function countTrial(trial: Trial): Promise<JobSums> {
  const { hi, lo, jobs, dueJobs } = await runTrial(trial, trial.engine);
  return {
    hiReleased: hi.released,
    hiMissed: hi.missed,
    hiExceeded: hi.exceeded,
    loReleased: lo.released,
    loMissed: lo.missed,
    loDropped: lo.dropped,
    needlessDrops: countNeedlessDrops(dueJobs, jobs),
  };
}

/** Takes a sweep's options, and executes its sets at each scale. */
export async function measureWcetScaling(options: PlanOptions & ScalingOptions = {}): Promise<ScalingResult> {
  const plan = await planTrials(options, SCALING_DEFAULTS);
  const { seed, settings, machine } = plan.identity;
  const scales = [...new Set(options.scales ?? SCALING_DEFAULTS.scales)].sort((a, b) => a - b);
  const fillers = [...new Set(options.fillers ?? SCALING_DEFAULTS.fillers)];
  const trials = fillers.flatMap((filler) => trialsOf(plan, filler));
  const items = trials.flatMap((trial) =>
    scales.map((scale) => {
      const tasks = trial.taskSet.tasks.map((task) => scaleTask(task, scale, Math.max(...scales), machine.tickCycles));
      return { ...trial, scale, taskSet: { ...trial.taskSet, tasks } };
    }),
  );
  const work = { items, run: countTrial, module: "bench/executed/wcet-scaling", name: "countTrial" };
  const runs = await mapOnThreads({ stage: "executing scaled sets", ...work }, options);
  const groups = groupResults(items, runs, ({ utilization, policy, filler, scale }) => ({
    utilization,
    policy: policy.name,
    filler,
    scale,
  }));
  const rows = groups.map(({ key, results }) => {
    const sums = sumFields(NO_JOBS, results);
    return {
      ...key,
      hiJobMissRate: share(sums.hiMissed, sums.hiReleased),
      dropRate: share(sums.loDropped, sums.loReleased),
      needlessDropRate: share(sums.needlessDrops, sums.loReleased),
      ...sums,
    };
  });
  return { ...provenance("wcet-scale", seed, { ...settings, scales, fillers }, machine), rows };
}
