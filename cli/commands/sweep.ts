import { accessSync, constants, mkdirSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { MAX_SHARDS } from "../../bench/sweep/defaults.js";
import { type Shard, WHOLE_SWEEP } from "../../bench/sweep/shard.js";
import { InputError } from "../../emulator/input-error.js";
import { integerOption, jsonOption, textOption } from "../options.js";
import { planFromArguments, showSweep, sweepSettingOptions } from "../sweep-options.js";

function parseShard(text: string): Shard {
  const [, number, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (number >= 1 && number <= count && count <= MAX_SHARDS) return { number, count };
  throw new InputError(`--shard: "${text}" is no shard; write K/N, such as 3/8, with 1 <= K <= N <= ${MAX_SHARDS}`);
}

const options = {
  ...sweepSettingOptions,
  jobs: {
    ...integerOption("jobs", "Threads; the results do not depend on it", 1, 1024),
    defaultDescription: "one for each core",
  },
  out: textOption("Folder for the JSON, CSV, plots and the counts of each set"),
  shard: { ...textOption("Run only part K/N of the sets, for rmtp merge"), coerce: parseShard },
  restart: { describe: "Discard the sets that an earlier run finished", type: "boolean", default: false },
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .options(options)
    .example("$0 sweep --out results", "The paper's Figures 9 and 10; after a kill, run it again to resume")
    .example("$0 sweep --policies dmc,guarded,./mine.ts --input-mean 500", "A policy of your own, on heavy inputs")
    .example("$0 sweep --engine fast --utilizations 80,95", "Real qsort jobs on the emulator")
    .example("$0 sweep --sets 10000 --shard 3/8 --out results", "One eighth of a large sweep");

/** A sweep that asked for no files should not fail for want of a cache folder. */
function ifWritable(path: string): string | undefined {
  try {
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
    return path;
  } catch {
    process.stderr.write(`warning: ${dirname(path)} cannot be written, so this sweep cannot resume; give --out\n`);
    return undefined;
  }
}

export default {
  command: "sweep",
  describe: "Compare policies on generated task sets, over a range of utilizations",
  builder,
  async handler(args) {
    const { jobs, out, restart, shard = WHOLE_SWEEP } = args;
    if (args.shard && out === undefined) throw new InputError("--shard: a shard needs a folder; name one with --out");
    const { cachedJournalPath, journalPath } = await import("../../bench/sweep/journal.js");
    const { runSweep } = await import("../../bench/sweep/sweep.js");
    const { printResult, withProgress } = await import("../output.js");
    const plan = await planFromArguments(args, jobs);
    const journal = out === undefined ? ifWritable(cachedJournalPath(plan.identity)) : journalPath(out, shard);
    const result = await withProgress((onProgress) => runSweep(plan, { jobs, shard, journal, restart, onProgress }));
    if (shard.count > 1) {
      const text = `Shard ${shard.number} of ${shard.count} is in ${journal}. When all are done: rmtp merge ${out}`;
      return printResult(args.json, { ...result, shard }, () => text);
    }
    await showSweep(result, args.json, out);
    if (journal && out === undefined) rmSync(journal, { force: true });
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
