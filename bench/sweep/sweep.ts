/** Runs every policy on the same generated sets, over a range of utilizations. */
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { HostOptions } from "../../support/threads.js";
import { JournalWriter, startJournal } from "./journal.js";
import { type PlanOptions, planSweep, type SweepPlan } from "./plan.js";
import { type SetRunner, setRunner } from "./set-runner.js";
import { type Shard, setsOfShard, shardSize, WHOLE_SWEEP } from "./shard.js";
import { type SetRecord, type SweepResult, Totals } from "./totals.js";

export interface ExecutionOptions extends HostOptions {
  readonly shard?: Shard;
  /** A file that gets each set as it finishes. The sets that it already holds are not run again. */
  readonly journal?: string;
  /** Discard what the journal holds. */
  readonly restart?: boolean;
}

export type SweepOptions = PlanOptions & ExecutionOptions;

/** Less work than this is done on the ideal engine before a thread has started. */
const MIN_TICKS_FOR_A_THREAD = 500_000;
/** A thread finds its next set waiting, and does not idle while the last is recorded. */
const SETS_IN_FLIGHT_FOR_A_THREAD = 3;
/** Each run leaves a kernel's memory behind; a small heap has it collected soon. */
const YOUNG_GENERATION_MB = 4;

export async function sweep(options: SweepOptions = {}): Promise<SweepResult> {
  return runSweep(await planSweep(options), options);
}

export async function runSweep(plan: SweepPlan, options: ExecutionOptions): Promise<SweepResult> {
  const { jobs = availableParallelism(), shard = WHOLE_SWEEP, journal, restart, onProgress } = options;
  const totals = new Totals(plan.identity);
  if (journal !== undefined) {
    if (restart || !existsSync(journal)) startJournal(journal, { ...plan.identity, shard });
    else await resume(journal, totals);
  }
  const size = shardSize(shard, totals.setCount);
  const stage = totals.finishedSets > 0 ? `sweep, resumed with ${totals.finishedSets} of ${size} sets done` : "sweep";
  const writer = journal === undefined ? undefined : new JournalWriter(journal);
  onProgress?.(stage, totals.finishedSets, size);
  try {
    await runSets(plan, pendingSets(totals, shard), threadCount(plan, size - totals.finishedSets, jobs), (record) => {
      writer?.append(record);
      totals.add(record);
      onProgress?.(stage, totals.finishedSets, size);
    });
  } finally {
    writer?.close();
  }
  return totals.result();
}

async function resume(journal: string, totals: Totals): Promise<void> {
  const { addJournal, checkJournal } = await import("./read-journal.js");
  await checkJournal(journal, totals.identity, "choose another --out, or discard it with --restart");
  await addJournal(journal, totals);
}

export function* pendingSets(totals: Totals, shard: Shard): Generator<number> {
  for (const setNumber of setsOfShard(shard, totals.setCount)) if (!totals.has(setNumber)) yield setNumber;
}

function threadCount({ identity: { settings } }: SweepPlan, sets: number, jobs: number): number {
  const ticks = sets * settings.ticks * settings.policies.length;
  return Math.min(jobs, sets, settings.engine === "ideal" ? Math.ceil(ticks / MIN_TICKS_FOR_A_THREAD) : sets);
}

async function runSets(
  plan: SweepPlan,
  pending: Generator<number>,
  threads: number,
  onRecord: (record: SetRecord) => void,
): Promise<void> {
  const work = async (runSet: SetRunner): Promise<void> => {
    for (const setNumber of pending) onRecord(await runSet(setNumber));
  };
  if (threads <= 1) return work(setRunner(plan));
  const { Piscina } = await import("piscina");
  const filename = new URL("worker.js", import.meta.url).href;
  const pool = new Piscina<number, SetRecord>({
    ...{ filename, workerData: plan, minThreads: threads, maxThreads: threads },
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    concurrentTasksPerWorker: plan.identity.settings.engine === "ideal" ? SETS_IN_FLIGHT_FOR_A_THREAD : 1,
  });
  try {
    const lanes = threads * pool.options.concurrentTasksPerWorker;
    await Promise.all(Array.from({ length: lanes }, () => work((setNumber) => pool.run(setNumber))));
  } finally {
    await pool.destroy();
  }
}
