import { MAX_SHARDS } from "../../bench/sweep/defaults.js";
import { checkFolder, mergeShards } from "../../bench/sweep/merge.js";
import { SETTING_OPTIONS } from "../../bench/sweep/options.js";
import { planSweep } from "../../bench/sweep/plan.js";
import { sweepOutputs } from "../../bench/sweep/report.js";
import { maxArrayTasks, refuseSecondSubmission, submitScripts, writeSlurmScripts } from "../../bench/sweep/slurm.js";
import { InputError } from "../../emulator/input-error.js";
import { flag, integer, text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand, json } from "../command.js";
import { flagOf } from "../help.js";
import { printResult, withProgress } from "../output.js";
import { showSweep } from "../report.js";

export default defineCommand({
  rest: "the options for sbatch",
  options: {
    shards: integer("Parts to split the sweep into; required", 1, MAX_SHARDS),
    out: text("Folder that all nodes see, for scripts, logs and results; required"),
    ...SETTING_OPTIONS,
    wait: flag("Wait for the jobs, and show the merged result"),
    dryRun: flag("Write the scripts, and submit nothing"),
    json,
  },
  examples: [
    ["rmtp submit --shards 50 --sets 100000 --out big", "Submit a sweep; again, to finish failed shards"],
    ["rmtp submit --shards 8 --out big --wait -- --partition=short -c 4", "Options after -- go to sbatch"],
  ],
  async run({ shards, out: folder, wait = false, dryRun, json, ...settings }, { rest, texts }) {
    if (shards === undefined || folder === undefined) {
      throw new InputError(`${shards === undefined ? "--shards" : "--out"} is missing (see rmtp submit --help)`);
    }
    claimOutputs(sweepOutputs(folder));
    // Bad settings are refused here, not in the logs of every shard.
    await checkFolder(folder, (await withProgress((onProgress) => planSweep({ ...settings, onProgress }))).identity);
    if (!dryRun) refuseSecondSubmission(folder);
    const sweepArguments = Object.keys(settings).flatMap((name) =>
      texts[name].map((text) => `${flagOf(name)}=${text}`),
    );
    const slurm = { folder, shards, sweepArguments, sbatchArguments: rest };
    const scripts = writeSlurmScripts(slurm, maxArrayTasks(!dryRun));
    if (dryRun) return printResult(json, { scripts }, () => `Wrote ${scripts.sweep} and ${scripts.merge}`);
    const jobs = submitScripts(scripts, slurm, wait);
    if (wait) return showSweep(await mergeShards(folder), { out: folder, json });
    const text = `Submitted job ${jobs.sweepJob} with ${shards} shards; job ${jobs.mergeJob} then merges them in ${folder}`;
    printResult(json, { scripts, ...jobs }, () => text);
  },
});
