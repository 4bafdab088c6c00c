import { mergeShards } from "../../bench/sweep/merge.js";
import { sweepOutputs } from "../../bench/sweep/report.js";
import { text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { defineCommand, json } from "../command.js";
import { showSweep } from "../report.js";

export default defineCommand({
  operand: { name: "folder", describe: "the --out folder of the shards" },
  options: { out: text("Folder for the JSON, CSV and plots, in place of the shards' own"), json },
  examples: [["rmtp merge results", "Join the shards in results/, or name those that are missing"]],
  async run({ json, out }, { operand }) {
    claimOutputs(sweepOutputs(out));
    await showSweep(await mergeShards(operand), { out: out ?? operand, json });
  },
});
