import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { fitOptions } from "../fit-options.js";
import { showReport, showWarnings } from "../report-options.js";

const builder = (yargs: Argv) =>
  yargs
    .positional("file", { describe: "CSV with columns n and cycles, or JSON", type: "string", demandOption: true })
    .options(fitOptions)
    .example("$0 fit board.csv", "Fit cycles from a real board, and say which model suits")
    .example("$0 fit board.csv --model nlogn --margin 20 --json > wcet.json", "A function for rmtp sweep --wcet");

export default {
  command: "fit <file>",
  describe: "Fit a WCET function to cycles that were measured elsewhere",
  builder,
  async handler({ file, model, log, margin, columns, machine: machineFile, json, out }) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { fitFile } = await import("../../bench/wcet/fit-file.js");
    const { fitFilePage } = await import("../../bench/wcet/views/pages.js");
    const machine = await readMachine(machineFile);
    const result = fitFile(file, { model, log, margin: margin / 100, columns: columns?.split(","), machine });
    showWarnings(result.warnings);
    await showReport("fit", result, fitFilePage(result), json, out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof fitOptions> & { file: string }>;
