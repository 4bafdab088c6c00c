import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { MAX_SHARDS } from "../../bench/sweep/defaults.js";
import { integerOption, jsonOption, textOption } from "../options.js";
import { planFromArguments, showSweep, sweepSettingOptions } from "../sweep-options.js";

const options = {
  shards: { ...integerOption("shards", "Tasks of the job array", 1, MAX_SHARDS), demandOption: true },
  out: { ...textOption("Folder that all nodes see, for scripts, logs and results"), demandOption: true },
  ...sweepSettingOptions,
  wait: { describe: "Wait for the jobs, and show the merged result", type: "boolean", default: false },
  "dry-run": { describe: "Write the scripts, and submit nothing", type: "boolean", default: false },
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .options(options)
    .example("$0 submit --shards 50 --sets 100000 --out big", "Submit a sweep; again, to finish failed shards")
    .example("$0 submit --shards 8 --out big --wait -- --partition=short -c 4", "Options after -- go to sbatch");

export default {
  command: "submit",
  describe: "Run a sweep as a Slurm job array, and merge it",
  builder,
  async handler(args) {
    const { checkFolder, mergeShards } = await import("../../bench/sweep/merge.js");
    const { submitScripts, writeSlurmScripts } = await import("../../bench/sweep/slurm.js");
    const { printResult } = await import("../output.js");
    const { shards, out: folder } = args;
    // Bad settings are refused here, not in the logs of every shard.
    await checkFolder(folder, (await planFromArguments(args)).identity);
    const given = Object.keys(sweepSettingOptions).filter((name) => args[name] !== undefined);
    const slurm = {
      ...{ folder, shards },
      sweepArguments: given.map((name) => `--${name}=${args[name]}`),
      sbatchArguments: ((args["--"] ?? []) as unknown[]).map(String),
    };
    const scripts = writeSlurmScripts(slurm);
    if (args["dry-run"])
      return printResult(args.json, { scripts }, () => `Wrote ${scripts.sweep} and ${scripts.merge}`);
    const jobs = submitScripts(scripts, slurm, args.wait);
    if (args.wait) return showSweep(await mergeShards(folder), args.json, folder);
    const text = `Submitted job ${jobs.sweepJob} with ${shards} shards; job ${jobs.mergeJob} then merges them in ${folder}`;
    printResult(args.json, { scripts, ...jobs }, () => text);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
