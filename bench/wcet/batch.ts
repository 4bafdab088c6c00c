/** One measurement: jobs that start together with a cold data cache, one to a worker thread. */
import { ContextState } from "../../emulator/core/context.js";
import { type Counters, readTally } from "../../emulator/core/counters.js";
import { type EmulatedEngine, Emulator, type ThreadSettings } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { type CallJob, CallRunner } from "../../runtime/calls/call-runner.js";
import { JobRunner } from "../../runtime/jobs/job-runner.js";
import type { FoundFunction } from "../../runtime/symbols/find-function.js";
import { formatNumber } from "../../support/format.js";
import { finishInTurns, type ProgressListener, type Steps } from "../../support/progress.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";

export interface Job extends CallJob, ThreadSettings {
  readonly program: Program;
  /** If given, the job is one run of the program, in which every call of this function is timed. */
  readonly target?: FoundFunction;
}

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

/** Of a function: its slowest call. */
export interface TimedJob extends Counters {
  readonly n: number;
}

export interface MeasuredJob extends TimedJob {
  /** Of a function: how many calls took each number of cycles. */
  readonly calls?: ReadonlyMap<number, number>;
  readonly warnings?: readonly string[];
}

type Runner = JobRunner | CallRunner;

const FIRST_WORKER_THREAD = 1;

function jobsOf({ timed, neighbours = [] }: Batch): Job[] {
  return [...timed, ...neighbours];
}

function refuse({ program, n, target }: Job, problem: string): never {
  throw new InputError(`${program.name}: ${target && n === 0 ? "" : `n = ${n}: `}${problem}`);
}

function describeRun(runner: CallRunner, { target }: Job, maxCalls: number): string[] {
  if (!runner.hasEnded) {
    return [`only the first ${formatNumber(maxCalls)} calls of ${target?.name} were timed; --max-calls gives more`];
  }
  if (runner.exitStatus === 0) return [...runner.warnings];
  return [`the program exited with status ${runner.exitStatus}${runner.remarks()}; it may not have done its work`];
}

/** A job that ends early runs again, untimed, so that the slowest has company to its last cycle. */
function* runBatch(emulator: Emulator, runners: readonly Runner[], batch: Batch): Steps<MeasuredJob[]> {
  const { maxCycles, maxCalls, cutAtCycles = Number.POSITIVE_INFINITY, timed } = batch;
  const jobs = jobsOf(batch);
  const starts = emulator.contexts.map(({ tally }) => ({ tally: tally.slice(), cycle: 0 }));
  const seen = timed.map(() => ({
    slowest: undefined as Counters | undefined,
    count: 0,
    calls: new Map<number, number>(),
  }));
  const results: MeasuredJob[] = [];
  let unfinished = timed.length;

  const check = (index: number): void => {
    const outcome = runners[index].finish();
    if (!outcome.ok) refuse(jobs[index], outcome.reason);
  };
  const start = (index: number): void => {
    const context = emulator.contexts[index];
    runners[index].prepare(jobs[index]);
    if (context.state !== ContextState.Ready) check(index);
    starts[index].tally.set(context.tally);
    starts[index].cycle = emulator.cycle;
    emulator.start(FIRST_WORKER_THREAD + index, context, jobs[index]);
  };
  const countsOf = (index: number): Counters =>
    readTally(emulator.contexts[index].tally.map((count, at) => count - starts[index].tally[at]));
  const record = (index: number): void => {
    const [runner, sofar, counts] = [runners[index], seen[index], countsOf(index)];
    const { n } = timed[index];
    if (runner instanceof CallRunner) {
      if (counts.cycles > (sofar.slowest?.cycles ?? -1)) sofar.slowest = counts;
      sofar.calls.set(counts.cycles, (sofar.calls.get(counts.cycles) ?? 0) + 1);
      if (++sofar.count < maxCalls && !runner.hasEnded) return;
      const warnings = describeRun(runner, timed[index], maxCalls);
      results[index] = { n, ...(sofar.slowest as Counters), calls: sofar.calls, warnings };
    } else results[index] = { n, ...counts };
    unfinished--;
  };
  emulator.onHalt = ({ index }) => {
    check(index);
    if (index < timed.length && results[index] === undefined) record(index);
    if (unfinished === 0) emulator.interrupt();
    else start(index);
  };

  const cutCycle = emulator.cycle + cutAtCycles;
  try {
    for (const index of jobs.keys()) start(index);
    for (; unfinished > 0 && emulator.cycle < cutCycle; yield emulator.cycle) {
      const startCycles = timed.map((_, index) => (results[index] ? Number.POSITIVE_INFINITY : starts[index].cycle));
      const earliest = Math.min(...startCycles);
      if (emulator.cycle >= earliest + maxCycles) {
        const problem = `still running after ${formatNumber(maxCycles)} cycles; if it does end, raise --max-cycles`;
        refuse(timed[startCycles.indexOf(earliest)], problem);
      }
      emulator.run(Math.min(earliest + maxCycles, cutCycle, emulator.cycle + emulator.stepCycles));
    }
  } finally {
    for (const runner of runners) if (runner instanceof CallRunner) runner.closeFiles();
  }
  for (const index of jobs.keys()) emulator.stop(FIRST_WORKER_THREAD + index);
  return timed.map(({ n }, index) => results[index] ?? { n, ...(seen[index].slowest ?? countsOf(index)) });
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
    ...{ stage, items: seriesByGroup.flat(), run: runSeries, module: "bench/wcet/batch", name: "runSeries" },
    weigh: (series: readonly Batch[]): number => series.reduce((sum, { timed }) => sum + timed[0].n + 1, 0),
    minItemsForThread: isShared ? 1 : 4,
  };
  // Silent until the largest job has run, so that a size that does not fit gets its one line and no more.
  const onceStarted: ProgressListener = (name, done, total) => done > 0 && onProgress?.(name, done, total);
  const results = await mapOnThreads(work, { jobs, signal, onProgress: onceStarted });
  return seriesByGroup.map((series) => results.splice(0, series.length).flat());
}
