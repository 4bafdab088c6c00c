/** Where a sweep with executed jobs departs from the ideal one, and how much each cause weighs. */

import type { Filler } from "../../runtime/runs/defaults.js";
import type { Execution } from "../../runtime/runs/emulated-run.js";
import type { JobRecord } from "../../runtime/runs/trace.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";
import { type WcetFunction, wcetCycles } from "../../tasksets/wcet-function.js";
import { loadWorkload } from "../../toolchain/load.js";
import type { PlanOptions, SweepSettings } from "../sweep/plan.js";
import { DEPARTURE_DEFAULTS } from "./defaults.js";
import { Replayer } from "./replay.js";
import { groupResults, planTrials, runTrial, share, sumFields, type Trial, trialsOf } from "./trials.js";

export interface DepartureOptions extends HostOptions {
  /** What the lo-tasks run. */
  readonly filler?: Filler;
}

const REPLAYS_IN_A_RUN = 8;

const NO_OUTCOMES = {
  hiReleased: 0,
  hiMissed: 0,
  hiExceeded: 0,
  loReleased: 0,
  loFinished: 0,
  loDropped: 0,
  setsWithMiss: 0,
};
/** Of finished jobs of the workload. An early one gave back at least one whole tick of its budget. */
const NO_TICKS = { jobs: 0, earlyJobs: 0, budgetTicks: 0, usedTicks: 0 };
/**
 * Of the replayed jobs. Their cycles `alone`; alone but `preempted` as in the run; as `executed` in the run; by the WCET
 * `function`; and `allowed` by their budget.
 */
const NO_CYCLES = { jobs: 0, preemptions: 0, alone: 0, preempted: 0, executed: 0, function: 0, allowed: 0 };

type Outcomes = typeof NO_OUTCOMES;
type JobTicks = typeof NO_TICKS;
type JobCycles = typeof NO_CYCLES;

/** Sums over the sets. */
export interface DepartureRow {
  readonly utilization: number;
  readonly policy: string;
  readonly ideal: Outcomes & { readonly executionRate: number };
  readonly executed: Outcomes & { readonly executionRate: number };
  readonly jobTicks: JobTicks;
}

export interface DepartureResult extends Provenance<SweepSettings & { readonly filler: Filler }> {
  readonly rows: readonly DepartureRow[];
  /** These three are over all runs. */
  readonly jobTicks: JobTicks;
  readonly jobCycles: JobCycles;
  readonly kernel: Omit<Execution["kernel"], "lateTicks" | "meanPreparationCycles"> & { readonly ticks: number };
}

interface Comparison {
  readonly ideal: Outcomes;
  readonly executed: Outcomes;
  readonly jobTicks: JobTicks;
  readonly jobCycles: JobCycles;
  readonly kernel: Execution["kernel"];
}

function outcomesOf({ hi, lo }: Counts): Outcomes {
  return {
    hiReleased: hi.released,
    hiMissed: hi.missed,
    hiExceeded: hi.exceeded,
    loReleased: lo.released,
    loFinished: lo.finished,
    loDropped: lo.dropped,
    setsWithMiss: Number(hi.missed + lo.missed > 0),
  };
}

function ticksOf({ budgetTicks, usedTicks }: JobRecord): JobTicks {
  return { jobs: 1, earlyJobs: Number(usedTicks < budgetTicks), budgetTicks, usedTicks };
}

/** Replays jobs from all through the run. The tasks of a generated set share one workload and one function. */
async function replaySample(trial: Trial, jobs: readonly JobRecord[]): Promise<JobCycles[]> {
  if (jobs.length === 0) return [];
  const { workload, wcet } = trial.taskSet.tasks[jobs[0].task];
  const replayer = new Replayer(await loadWorkload(workload as string), trial);
  const stride = Math.ceil(jobs.length / REPLAYS_IN_A_RUN);
  return jobs
    .filter((_, index) => index % stride === Math.floor(stride / 2))
    .map((job) => {
      const { aloneCycles: alone, preemptedCycles: preempted } = replayer.replay(job);
      const { usedCycles: executed, allowedCycles: allowed } = job.execution as NonNullable<JobRecord["execution"]>;
      return {
        jobs: 1,
        preemptions: job.preemptions,
        alone,
        preempted,
        executed,
        function: wcetCycles(wcet as WcetFunction, job.n),
        allowed,
      };
    });
}

export async function compareTrial(trial: Trial): Promise<Comparison> {
  const [ideal, executed] = [await runTrial(trial, "ideal"), await runTrial(trial, trial.engine)];
  const finished = executed.dueJobs.filter((job) => job.execution?.outcome?.ok);
  return {
    ideal: outcomesOf(ideal),
    executed: outcomesOf(executed),
    jobTicks: sumFields(NO_TICKS, finished.map(ticksOf)),
    jobCycles: sumFields(NO_CYCLES, await replaySample(trial, finished)),
    kernel: (executed.execution as Execution).kernel,
  };
}

function sumOutcomes(runs: readonly Outcomes[]): DepartureRow["ideal"] {
  const sums = sumFields(NO_OUTCOMES, runs);
  return { ...sums, executionRate: 1 - share(sums.loReleased - sums.loFinished, sums.loReleased) };
}

function sumTicks(runs: readonly Comparison[]): JobTicks {
  return sumFields(
    NO_TICKS,
    runs.map((run) => run.jobTicks),
  );
}

function sumKernels(runs: readonly Comparison[], ticks: number): DepartureResult["kernel"] {
  const loads = runs.map(({ kernel }) => kernel);
  const sums = sumFields({ meanCycles: 0, ticksOverBudget: 0 }, loads);
  const maxCycles = loads.reduce((most, load) => Math.max(most, load.maxCycles), 0);
  return {
    ticks: ticks * runs.length,
    meanCycles: sums.meanCycles / runs.length,
    maxCycles,
    ticksOverBudget: sums.ticksOverBudget,
  };
}

/** Takes a sweep's options, and runs its sets both on the ideal engine and with executed jobs. */
export async function measureDepartures(options: PlanOptions & DepartureOptions = {}): Promise<DepartureResult> {
  const plan = await planTrials(options, DEPARTURE_DEFAULTS);
  const { seed, settings, machine } = plan.identity;
  const { filler = DEPARTURE_DEFAULTS.filler } = options;
  const items = trialsOf(plan, filler);
  const work = { items, run: compareTrial, module: "bench/executed/departures", name: "compareTrial" };
  const runs = await mapOnThreads({ stage: "executing task sets", ...work }, options);
  const groups = groupResults(items, runs, ({ utilization, policy }) => ({ utilization, policy: policy.name }));
  const rows = groups.map(({ key, results }) => ({
    ...key,
    ideal: sumOutcomes(results.map((run) => run.ideal)),
    executed: sumOutcomes(results.map((run) => run.executed)),
    jobTicks: sumTicks(results),
  }));
  return {
    ...provenance("executed", seed, { ...settings, filler }, machine),
    rows,
    jobTicks: sumTicks(runs),
    jobCycles: sumFields(
      NO_CYCLES,
      runs.map((run) => run.jobCycles),
    ),
    kernel: sumKernels(runs, settings.ticks),
  };
}
