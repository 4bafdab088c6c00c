/** One measurement: jobs that start together on a cold machine, one to a worker thread. */
import { ContextState } from "../../emulator/core/context.js";
import type { Counters } from "../../emulator/core/counters.js";
import { type EmulatedEngine, Emulator, type ThreadSettings } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { type Job as JobInput, JobRunner } from "../guests/job-runner.js";
import type { ProgressListener } from "../progress.js";
import { formatNumber } from "../report/format.js";
import { type HostOptions, mapOnThreads } from "../threads.js";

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

function refuse({ program, n }: Job, problem: string): never {
  throw new InputError(`${program.name}: n = ${n}: ${problem}`);
}

/** A job that ends early runs again, untimed, so that the slowest has company to its last cycle. */
export function runBatch({ machine, engine, maxCycles, timed, neighbours = [] }: Batch): TimedJob[] {
  const jobs = [...timed, ...neighbours];
  const emulator = new Emulator({ machine, engine, programs: jobs.map(({ program }) => program) });
  const runners = emulator.contexts.map((context) => new JobRunner(emulator, context));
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
  emulator.onHalt = ({ index, counters }) => {
    check(index);
    if (index < timed.length && results[index] === undefined) {
      results[index] = { n: timed[index].n, ...counters };
      unfinished--;
    }
    if (unfinished === 0) emulator.interrupt();
    else start(index);
  };

  for (const index of jobs.keys()) start(index);
  emulator.run(maxCycles);
  const late = timed.find((_, index) => results[index] === undefined);
  if (late) refuse(late, `still running after ${formatNumber(maxCycles)} cycles; if it does end, raise --max-cycles`);
  return results;
}

/** Gives each group's timed jobs. Every batch has a machine of its own, so their order changes nothing. */
export async function runGroups(
  stage: string,
  groups: readonly (readonly Batch[])[],
  { jobs, onProgress }: HostOptions,
): Promise<TimedJob[][]> {
  const weigh = ({ timed }: Batch): number => timed[0].n + 1;
  const work = { stage, items: groups.flat(), run: runBatch, moduleUrl: import.meta.url, weigh, minItemsForThread: 4 };
  // Silent until the largest job has run, so that a size that does not fit gets its one line and no more.
  const onceStarted: ProgressListener = (name, done, total) => done > 0 && onProgress?.(name, done, total);
  const results = await mapOnThreads(work, { jobs, onProgress: onceStarted });
  return groups.map((group) => results.splice(0, group.length).flat());
}
