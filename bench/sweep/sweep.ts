/** Runs every policy on the same generated sets, over a range of utilizations. */
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { hostThreads } from "../../support/host.js";
import { checkOptions, type Given } from "../../support/options.js";
import { runEach, type Work } from "../../support/pool.js";
import { JournalWriter, otherRelease, startJournal } from "./journal.js";
import { SWEEP_OPTIONS } from "./options.js";
import { planSweep, type SweepPlan } from "./plan.js";
import { runSet } from "./set-runner.js";
import { type Shard, shardSize, WHOLE_SWEEP } from "./shard.js";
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
  const isWcetMeasured = options.wcet === undefined && plan.identity.settings.engine !== "ideal";
  const totals = isResumed ? await resume(journal, plan, shard, isWcetMeasured) : new Totals(plan.identity);
  const size = shardSize(shard, totals.setCount);
  const stage = totals.finishedSets > 0 ? `sweep, resumed with ${totals.finishedSets} of ${size} sets done` : "sweep";
  const writer = journal === undefined ? undefined : new JournalWriter(journal);
  const onRecord = (record: SetRecord): void => {
    writer?.append(record);
    totals.add(record);
    onProgress?.(stage, totals.finishedSets, size);
  };
  onProgress?.(stage, totals.finishedSets, size);
  try {
    await runEach(workOf(plan, size - totals.finishedSets, jobs), totals.pendingSets(shard), onRecord, signal);
  } finally {
    writer?.close();
  }
  return totals.result();
}

/**
 * A sweep that another release finished is reported as it stands; no set is ever added to one. If rmtp measured the WCET
 * function itself, that release may have found another.
 */
async function resume(journal: string, plan: SweepPlan, shard: Shard, isWcetMeasured: boolean): Promise<Totals> {
  const { addJournal, checkJournal, readJournalHeader } = await import("./read-journal.js");
  const { shard: _, ...stored } = await readJournalHeader(journal);
  const { identity, policies } = plan;
  const { codeDigest, wcet } = stored.settings;
  // The digest covers a user's own policy or workload too, so with one of those a change may as well be an edit.
  const isAllShipped = policies.every(({ isShipped }) => isShipped) && !isAbsolute(identity.settings.workload ?? "");
  const isOtherRelease = isAllShipped && codeDigest !== identity.settings.codeDigest;
  const mayDiffer = isOtherRelease && { codeDigest, ...(isWcetMeasured && { wcet }) };
  const expected = { ...identity, settings: { ...identity.settings, ...mayDiffer } };
  await checkJournal(journal, expected, "choose another --out, or discard it with --restart");
  const totals = new Totals(isOtherRelease ? stored : identity);
  await addJournal(journal, totals);
  if (isOtherRelease && !totals.isFinished(shard)) throw otherRelease(journal);
  return totals;
}

function workOf(plan: SweepPlan, sets: number, jobs: number | undefined): Work<number, SetRecord, SweepPlan> {
  const { engine, ticks, policies, bound } = plan.identity.settings;
  const isIdeal = engine === "ideal";
  const usefulThreads = isIdeal && !bound ? Math.ceil((sets * ticks * policies.length) / MIN_TICKS_FOR_A_THREAD) : sets;
  return {
    module: "bench/sweep/set-runner",
    name: "runSet",
    run: runSet,
    shared: plan,
    threads: Math.min(hostThreads(jobs), sets, usefulThreads),
    itemsInFlight: isIdeal ? SETS_IN_FLIGHT_FOR_A_THREAD : 1,
    youngGenerationMb: YOUNG_GENERATION_MB,
  };
}
