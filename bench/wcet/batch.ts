/** One measurement: jobs that start together with a cold data cache, one to a worker thread. */
import { ContextState } from "../../emulator/core/context.js";
import { type Counters, readTally } from "../../emulator/core/counters.js";
import { type EmulatedEngine, Emulator, type ThreadSettings } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { type Job as JobInput, JobRunner } from "../../runtime/jobs/job-runner.js";
import { formatNumber } from "../../support/format.js";
import { finishInTurns, type ProgressListener, type Steps } from "../../support/progress.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";

export interface Job extends JobInput, ThreadSettings {
  readonly program: Program;
}

/** Plain data, so that it can go to a worker thread. */
export interface Batch {
  readonly machine: Machine;
  readonly engine: EmulatedEngine;
  readonly maxCycles: number;
  readonly timed: readonly Job[];
  /** They run beside the timed jobs, and may be endless. */
  readonly neighbours?: readonly Job[];
}

export interface TimedJob extends Counters {
  readonly n: number;
}

const FIRST_WORKER_THREAD = 1;

function jobsOf({ timed, neighbours = [] }: Batch): Job[] {
  return [...timed, ...neighbours];
}

function refuse({ program, n }: Job, problem: string): never {
  throw new InputError(`${program.name}: n = ${n}: ${problem}`);
}

/** A job that ends early runs again, untimed, so that the slowest has company to its last cycle. */
function* runBatch(emulator: Emulator, runners: readonly JobRunner[], batch: Batch): Steps<TimedJob[]> {
  const { maxCycles, timed } = batch;
  const jobs = jobsOf(batch);
  const talliesBefore = emulator.contexts.map(({ tally }) => tally.slice());
  const results: TimedJob[] = [];
  let unfinished = timed.length;

  const check = (index: number): void => {
    const outcome = runners[index].finish();
    if (!outcome.ok) refuse(jobs[index], outcome.reason);
  };
  const start = (index: number): void => {
    runners[index].prepare(jobs[index]);
    if (emulator.contexts[index].state !== ContextState.Ready) check(index);
    emulator.start(FIRST_WORKER_THREAD + index, emulator.contexts[index], jobs[index]);
  };
  emulator.onHalt = ({ index, tally }) => {
    check(index);
    if (index < timed.length && results[index] === undefined) {
      results[index] = { n: timed[index].n, ...readTally(tally.map((count, at) => count - talliesBefore[index][at])) };
      unfinished--;
    }
    if (unfinished === 0) emulator.interrupt();
    else start(index);
  };

  for (const index of jobs.keys()) start(index);
  for (const endCycle = emulator.cycle + maxCycles; unfinished > 0 && emulator.cycle < endCycle; yield emulator.cycle) {
    emulator.run(Math.min(endCycle, emulator.cycle + emulator.stepCycles));
  }
  for (const index of jobs.keys()) emulator.stop(FIRST_WORKER_THREAD + index);
  const late = timed.find((_, index) => results[index] === undefined);
  if (late) refuse(late, `still running after ${formatNumber(maxCycles)} cycles; if it does end, raise --max-cycles`);
  return results;
}

/** Runs batches that have the same machine and programs, one after another on one emulator. */
export async function runSeries(batches: readonly Batch[], signal?: AbortSignal): Promise<TimedJob[]> {
  const [{ machine, engine }] = batches;
  const emulator = new Emulator({ machine, engine, programs: jobsOf(batches[0]).map(({ program }) => program) });
  const runners = emulator.contexts.map((context) => new JobRunner(emulator, context));
  const results: TimedJob[] = [];
  for (const batch of batches) results.push(...(await finishInTurns(runBatch(emulator, runners, batch), signal)));
  return results;
}

/**
 * Gives each group's timed jobs. A group's batches have the same machine and programs. On `detailed` each gets a fresh
 * emulator; on `fast` they share one, since compiling again would take longer than the jobs do.
 */
export async function runGroups(
  stage: string,
  groups: readonly (readonly Batch[])[],
  { jobs, signal, onProgress }: HostOptions,
): Promise<TimedJob[][]> {
  const isShared = groups[0][0].engine === "fast";
  const seriesByGroup = groups.map((group) => (isShared ? [group] : group.map((batch) => [batch])));
  const work = {
    ...{ stage, items: seriesByGroup.flat(), run: runSeries, module: "bench/wcet/batch", name: "runSeries" },
    weigh: (series: readonly Batch[]): number => series.reduce((sum, { timed }) => sum + timed[0].n + 1, 0),
    minItemsForThread: isShared ? 1 : 4,
  };
  // Silent until the largest job has run, so that a size that does not fit gets its one line and no more.
  const onceStarted: ProgressListener = (name, done, total) => done > 0 && onProgress?.(name, done, total);
  const results = await mapOnThreads(work, { jobs, signal, onProgress: onceStarted });
  return seriesByGroup.map((series) => results.splice(0, series.length).flat());
}
