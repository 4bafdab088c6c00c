import type { Argv, CommandModule } from "yargs";
import { jsonOption, textOption } from "../options.js";
import { showSweep } from "../sweep-options.js";

const builder = (yargs: Argv) =>
  yargs
    .positional("folder", { describe: "The --out folder of the shards", type: "string", demandOption: true })
    .options({ out: textOption("Folder for the JSON, CSV and plots, in place of the shards' own"), json: jsonOption })
    .example("$0 merge results", "Join the shards in results/, or name those that are missing");

export default {
  command: "merge <folder>",
  describe: "Join the shards of a sweep",
  builder,
  async handler(args) {
    const { mergeShards } = await import("../../bench/sweep/merge.js");
    await showSweep(await mergeShards(args.folder), args.json, args.out ?? args.folder);
  },
} satisfies CommandModule<object, Awaited<ReturnType<typeof builder>["argv"]>>;
