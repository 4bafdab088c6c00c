/** Runs every policy on the same generated sets, over a range of utilizations. */
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { hostThreads } from "../../support/host.js";
import { checkOptions, type Given } from "../../support/options.js";
import { startPool } from "../../support/pool.js";
import { JournalWriter, otherRelease, startJournal } from "./journal.js";
import { SWEEP_OPTIONS } from "./options.js";
import { planSweep, type SweepPlan } from "./plan.js";
import { type SetRunner, setRunner } from "./set-runner.js";
import { type Shard, setsOfShard, shardSize, WHOLE_SWEEP } from "./shard.js";
import { type SetRecord, type SweepResult, Totals } from "./totals.js";

export type SweepOptions = Given<typeof SWEEP_OPTIONS>;

/** Less work than this is done on the ideal engine before a thread has started. */
const MIN_TICKS_FOR_A_THREAD = 500_000;
/** A thread finds its next set waiting, and does not idle while the last is recorded. */
const SETS_IN_FLIGHT_FOR_A_THREAD = 3;
/** Each run leaves a kernel's memory behind; a small heap has it collected soon. */
const YOUNG_GENERATION_MB = 4;

export async function sweep(options: SweepOptions = {}): Promise<SweepResult> {
  const checked = checkOptions(SWEEP_OPTIONS, options);
  return runSweep(await planSweep(checked), checked);
}

/** `options` have been checked. */
export async function runSweep(plan: SweepPlan, options: SweepOptions): Promise<SweepResult> {
  const { jobs, shard = WHOLE_SWEEP, journal, restart, signal, onProgress } = options;
  const isResumed = journal !== undefined && !restart && existsSync(journal);
  if (journal !== undefined && !isResumed) startJournal(journal, { ...plan.identity, shard });
  const totals = isResumed ? await resume(journal, plan, shard, options.wcet === undefined) : new Totals(plan.identity);
  const size = shardSize(shard, totals.setCount);
  const stage = totals.finishedSets > 0 ? `sweep, resumed with ${totals.finishedSets} of ${size} sets done` : "sweep";
  const writer = journal === undefined ? undefined : new JournalWriter(journal);
  onProgress?.(stage, totals.finishedSets, size);
  try {
    const threads = threadCount(plan, size - totals.finishedSets, hostThreads(jobs));
    await runSets(plan, pendingSets(totals, shard), { threads, signal }, (record) => {
      writer?.append(record);
      totals.add(record);
      onProgress?.(stage, totals.finishedSets, size);
    });
  } finally {
    writer?.close();
  }
  return totals.result();
}

/** A sweep that another release finished is reported as it stands; no set is ever added to one. */
async function resume(journal: string, plan: SweepPlan, shard: Shard, isWcetOurs: boolean): Promise<Totals> {
  const { addJournal, checkJournal, readJournalHeader } = await import("./read-journal.js");
  const { shard: _, ...stored } = await readJournalHeader(journal);
  const { identity, policies } = plan;
  const { codeDigest, wcet } = stored.settings;
  // With a user's file among them, the change may as well be an edit.
  const isAllOurs = policies.every(({ isShipped }) => isShipped) && !isAbsolute(identity.settings.workload ?? "");
  const isOtherRelease = isAllOurs && codeDigest !== identity.settings.codeDigest;
  const settings = {
    ...identity.settings,
    codeDigest,
    ...(isWcetOurs && identity.settings.engine !== "ideal" && { wcet }),
  };
  await checkJournal(
    journal,
    isOtherRelease ? { ...identity, settings } : identity,
    "choose another --out, or discard it with --restart",
  );
  const totals = new Totals(isOtherRelease ? stored : identity);
  await addJournal(journal, totals);
  if (isOtherRelease && !pendingSets(totals, shard).next().done) throw otherRelease(journal);
  return totals;
}

export function* pendingSets(totals: Totals, shard: Shard): Generator<number> {
  for (const setNumber of setsOfShard(shard, totals.setCount)) if (!totals.has(setNumber)) yield setNumber;
}

function threadCount({ identity: { settings } }: SweepPlan, sets: number, jobs: number): number {
  const ticks = sets * settings.ticks * settings.policies.length;
  return Math.min(
    jobs,
    sets,
    settings.engine === "ideal" && !settings.bound ? Math.ceil(ticks / MIN_TICKS_FOR_A_THREAD) : sets,
  );
}

async function runSets(
  plan: SweepPlan,
  pending: Generator<number>,
  { threads, signal }: { threads: number; signal?: AbortSignal },
  onRecord: (record: SetRecord) => void,
): Promise<void> {
  const work = async (runSet: SetRunner): Promise<void> => {
    for (const setNumber of pending) onRecord(await runSet(setNumber, signal));
  };
  if (threads <= 1) return work(setRunner(plan));
  const itemsInFlight = plan.identity.settings.engine === "ideal" ? SETS_IN_FLIGHT_FOR_A_THREAD : 1;
  const pool = await startPool<number, SetRecord>({
    ...{ module: "bench/sweep/set-runner", name: "runSetOnThread", shared: plan },
    ...{ threads, itemsInFlight, youngGenerationMb: YOUNG_GENERATION_MB },
  });
  try {
    await Promise.all(Array.from({ length: threads * itemsInFlight }, () => work(pool.run)));
  } finally {
    await pool.close();
  }
}
