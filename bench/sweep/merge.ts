import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { JOURNAL_NAME, otherRelease } from "./journal.js";
import type { SweepIdentity } from "./plan.js";
import { addJournal, checkJournal, readJournalHeader } from "./read-journal.js";
import { type SweepResult, Totals } from "./totals.js";

/** The result of a whole sweep from the journals of its shards. */
export async function mergeShards(folder: string): Promise<SweepResult> {
  const journals = findJournals(folder);
  if (journals.length === 0)
    throw new InputError(`${folder}: holds no sets*.jsonl; name the --out folder of the shards`);
  const { shard, ...identity } = await readJournalHeader(journals[0]);
  const totals = new Totals(identity);
  const started = new Set<number>();
  for (const journal of journals) {
    const header = await checkJournal(journal, identity, `keep it apart from ${journals[0]}`);
    if (header.shard.count === shard.count) started.add(header.shard.number);
    await addJournal(journal, totals);
  }
  if (totals.finishedSets === totals.setCount) return totals.result();
  throw new InputError(`${folder}: ${describeLacking(totals, shard.count, started)}`);
}

/** `started` has the numbers of the shards that have a journal. */
function describeLacking(totals: Totals, count: number, started: ReadonlySet<number>): string {
  const numbers = Array.from({ length: count }, (_, index) => index + 1);
  const lacking = numbers.filter((number) => !totals.isFinished({ number, count }));
  const groups = {
    missing: lacking.filter((number) => !started.has(number)),
    unfinished: lacking.filter((number) => started.has(number)),
  };
  const named = Object.entries(groups).flatMap(([state, group]) =>
    group.length > 0 ? `${state} shards: ${formatRanges(group)} of ${count}` : [],
  );
  const remedy = `run each with --shard, as in --shard ${lacking[0]}/${count}, or submit the sweep again`;
  return `${named.join(", and ")}; ${remedy}`;
}

/** Refuses a folder that holds sets of another sweep. */
export async function checkFolder(folder: string, identity: SweepIdentity): Promise<void> {
  if (!existsSync(folder)) return;
  for (const journal of findJournals(folder)) await checkJournal(journal, identity, "choose another --out");
}

/** Refuses to put a shard beside those of another release, with which it could never be merged. */
export async function checkRelease(folder: string, { settings }: SweepIdentity): Promise<void> {
  // One is enough: each was checked against another when it was begun.
  const [journal] = existsSync(folder) ? findJournals(folder).filter((path) => !path.endsWith("sets.jsonl")) : [];
  if (journal && (await readJournalHeader(journal)).settings.codeDigest !== settings.codeDigest)
    throw otherRelease(journal);
}

function findJournals(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => JOURNAL_NAME.test(name));
    return names.sort().map((name) => join(folder, name));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`${folder}: cannot be read as a folder (${code}); name the --out folder of the shards`);
  }
}

/** Rising numbers as Slurm's --array takes them: "2,5-9". */
function formatRanges(numbers: readonly number[]): string {
  const ranges: { first: number; last: number }[] = [];
  for (const number of numbers) {
    const range = ranges.at(-1);
    if (range?.last === number - 1) range.last = number;
    else ranges.push({ first: number, last: number });
  }
  return ranges.map(({ first, last }) => (first === last ? first : `${first}-${last}`)).join(",");
}
