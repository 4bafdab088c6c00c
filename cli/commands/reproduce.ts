import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { jsonOption, machineOption, seedOption } from "../options.js";
import { jobsOption, outOption } from "../report-options.js";

const options = {
  out: { ...outOption, default: "out" },
  quick: { describe: "Small samples of every experiment, in a few seconds", type: "boolean", default: false },
  machine: machineOption,
  seed: seedOption,
  jobs: jobsOption,
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .options(options)
    .example("$0 reproduce", "Everything, into out/report.html")
    .example("$0 reproduce --machine slow-memory.json --out slow", "The same on another machine");

export default {
  command: "reproduce",
  describe: "Repeat the paper's measurements and evaluation, and write a report",
  builder,
  async handler({ out, quick, machine: machineFile, seed, jobs, json }) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { reproduce } = await import("../../bench/reproduce/reproduce.js");
    const { summaryBlocks } = await import("../../bench/reproduce/summary.js");
    const { printResult, withProgress } = await import("../output.js");
    const { formatBlocks } = await import("../page-text.js");
    const machine = await readMachine(machineFile);
    const result = await withProgress((onProgress) => reproduce({ out, quick, machine, seed, jobs, onProgress }));
    printResult(json, result, () => `${formatBlocks(summaryBlocks(result))}\n\nThe report is ${result.reportPath}`);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
