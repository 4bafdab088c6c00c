import { existsSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { cachedJournalPath, journalPath } from "../../bench/sweep/journal.js";
import { checkRelease } from "../../bench/sweep/merge.js";
import { SWEEP_OPTIONS } from "../../bench/sweep/options.js";
import { planSweep } from "../../bench/sweep/plan.js";
import { sweepOutputs } from "../../bench/sweep/report.js";
import { WHOLE_SWEEP } from "../../bench/sweep/shard.js";
import { runSweep } from "../../bench/sweep/sweep.js";
import { InputError } from "../../emulator/input-error.js";
import { text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand, json } from "../command.js";
import { printResult, showWarnings, withProgress } from "../output.js";
import { showSweep } from "../report.js";

/** A sweep that asked for no files should not fail for want of a cache folder. */
function ifWritable(path: string): string | undefined {
  try {
    claimOutputs([path]);
    return path;
  } catch {
    showWarnings([`${dirname(path)} cannot be written, so this sweep cannot resume; give --out`]);
    return undefined;
  }
}

export default defineCommand({
  options: { ...SWEEP_OPTIONS, out: text("Folder for the JSON, CSV, plots and the counts of each set"), json },
  examples: [
    ["rmtp sweep --out results", "The paper's Figures 9 and 10; after a kill, run it again to resume"],
    ["rmtp sweep --policies dmc,guarded,./mine.ts --input-mean 500", "A policy of your own, on heavy inputs"],
    ["rmtp sweep --engine fast --utilizations 80,95", "Real qsort jobs on the emulator"],
    ["rmtp sweep --sets 10000 --shard 3/8 --out results", "One eighth of a large sweep"],
  ],
  async run({ out, json, ...options }) {
    const { shard = WHOLE_SWEEP } = options;
    const isPart = shard.count > 1;
    if (options.shard && out === undefined)
      throw new InputError("--shard: a shard needs a folder; name one with --out");
    const ownJournal = out === undefined ? undefined : journalPath(out, shard);
    claimOutputs([ownJournal, ...(isPart ? [] : sweepOutputs(out))]);
    const plan = await withProgress((onProgress) => planSweep({ ...options, onProgress }));
    const journal = ownJournal ?? ifWritable(cachedJournalPath(plan.identity));
    if (out !== undefined && isPart && !options.restart && !existsSync(journalPath(out, shard)))
      await checkRelease(out, plan.identity);
    const result = await withProgress((onProgress) => runSweep(plan, { ...options, journal, onProgress }));
    if (result.settings.codeDigest !== plan.identity.settings.codeDigest) {
      showWarnings([`${journal}: another release of rmtp ran these sets; --restart runs them again`]);
    }
    if (isPart) {
      const text = `Shard ${shard.number} of ${shard.count} is in ${journal}. When all are done: rmtp merge ${out}`;
      return printResult(json, { ...result, shard }, () => text);
    }
    await showSweep(result, { out, json });
    if (journal && out === undefined) rmSync(journal, { force: true });
  },
});
