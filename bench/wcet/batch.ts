/** One measurement: jobs that start together with a cold data cache, one to a worker thread. */
import { type EmulatedEngine, Emulator } from "../../emulator/emulator.js";
import type { Machine } from "../../emulator/machine.js";
import { CallRunner } from "../../runtime/calls/call-runner.js";
import { JobRunner } from "../../runtime/jobs/job-runner.js";
import { formatNumber } from "../../support/format.js";
import { finishInTurns, type ProgressListener, type Steps } from "../../support/progress.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";
import { type Job, JobTimer, type MeasuredJob, type Runner } from "./job-timer.js";

/** Plain data, so that it can go to a worker thread. */
export interface Batch {
  readonly machine: Machine;
  readonly engine: EmulatedEngine;
  readonly maxCycles: number;
  readonly maxCalls: number;
  /** Ends the batch this early, with what has been counted by then. */
  readonly cutAtCycles?: number;
  readonly timed: readonly Job[];
  /** They run beside the timed jobs, and may be endless. */
  readonly neighbours?: readonly Job[];
}

/** Fewer are done before a host thread has started. */
const MIN_BATCHES_FOR_A_THREAD = 4;

function jobsOf({ timed, neighbours = [] }: Batch): Job[] {
  return [...timed, ...neighbours];
}

/** A job that ends early runs again, untimed, so that the slowest has company to its last cycle. */
function* runBatch(emulator: Emulator, runners: readonly Runner[], batch: Batch): Steps<MeasuredJob[]> {
  const { maxCycles, maxCalls, cutAtCycles = Number.POSITIVE_INFINITY } = batch;
  const timers = jobsOf(batch).map(
    (job, index) => new JobTimer(emulator, emulator.contexts[index], runners[index], job),
  );
  const timed = timers.slice(0, batch.timed.length);
  const unfinished = new Set(timed);
  emulator.onHalt = ({ index }) => {
    const timer = timers[index];
    timer.check();
    if (unfinished.has(timer)) timer.record(maxCalls);
    if (timer.result) unfinished.delete(timer);
    if (unfinished.size === 0) emulator.interrupt();
    else timer.start();
  };

  const cutCycle = emulator.cycle + cutAtCycles;
  try {
    for (const timer of timers) timer.start();
    while (unfinished.size > 0 && emulator.cycle < cutCycle) {
      const oldest = [...unfinished].reduce((first, next) => (next.startCycle < first.startCycle ? next : first));
      const limitCycle = oldest.startCycle + maxCycles;
      if (emulator.cycle >= limitCycle) {
        oldest.refuse(`still running after ${formatNumber(maxCycles)} cycles; if it does end, raise --max-cycles`);
      }
      emulator.run(Math.min(limitCycle, cutCycle, emulator.cycle + emulator.stepCycles));
      yield emulator.cycle;
    }
  } finally {
    for (const runner of runners) if (runner instanceof CallRunner) runner.closeFiles();
  }
  for (const timer of timers) timer.stop();
  return timed.map((timer) => timer.resultSoFar());
}

/** Runs batches that have the same machine and programs, one after another on one emulator. */
export async function runSeries(batches: readonly Batch[], signal?: AbortSignal): Promise<MeasuredJob[]> {
  const [{ machine, engine }] = batches;
  const jobs = jobsOf(batches[0]);
  const emulator = new Emulator({ machine, engine, programs: jobs.map(({ program }) => program) });
  const runners = jobs.map(({ target, args, grants }, index) => {
    const context = emulator.contexts[index];
    return target ? new CallRunner(emulator, context, target) : new JobRunner(emulator, context, { args, grants });
  });
  const results: MeasuredJob[] = [];
  try {
    for (const batch of batches) {
      if (batch !== batches[0]) emulator.coolDown();
      results.push(...(await finishInTurns(runBatch(emulator, runners, batch), signal)));
    }
    return results;
  } finally {
    for (const runner of runners) runner.closeFiles();
  }
}

/**
 * Gives each group's timed jobs. A group's batches have the same machine and programs. On `detailed` each gets a fresh
 * emulator; on `fast` they share one, since compiling again would take longer than the jobs do.
 */
export async function runGroups(
  stage: string,
  groups: readonly (readonly Batch[])[],
  { jobs, signal, onProgress }: HostOptions,
): Promise<MeasuredJob[][]> {
  const isShared = groups[0][0].engine === "fast";
  const seriesByGroup = groups.map((group) => (isShared ? [group] : group.map((batch) => [batch])));
  const work = {
    stage,
    items: seriesByGroup.flat(),
    run: runSeries,
    module: "bench/wcet/batch",
    name: "runSeries",
    weigh: (series: readonly Batch[]): number => series.reduce((sum, { timed }) => sum + timed[0].n + 1, 0),
    minItemsForThread: isShared ? 1 : MIN_BATCHES_FOR_A_THREAD,
  };
  // Silent until the largest job has run, so that a size that does not fit gets its one line and no more.
  const onceStarted: ProgressListener = (name, done, total) => done > 0 && onProgress?.(name, done, total);
  const results = await mapOnThreads(work, { jobs, signal, onProgress: onceStarted });
  return seriesByGroup.map((series) => results.splice(0, series.length).flat());
}
