import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { DEPARTURE_DEFAULTS } from "../../bench/executed/defaults.js";
import { executedOptions } from "../executed-options.js";
import { showReport } from "../report-options.js";
import { planFromArguments } from "../sweep-options.js";

const options = executedOptions(DEPARTURE_DEFAULTS);

export default {
  command: "executed",
  describe: "Show where executed task sets depart from ideal ones, and why",
  builder: (yargs: Argv) =>
    yargs.options(options).example("$0 executed --sets 10 --ticks 1000 --out executed", "A larger sample, with plots"),
  async handler(args) {
    const { departuresOf } = await import("../../bench/executed/departures.js");
    const { departurePage } = await import("../../bench/executed/departure-views.js");
    const { withProgress } = await import("../output.js");
    const plan = await planFromArguments(args);
    const result = await withProgress((onProgress) => departuresOf(plan, { jobs: args.jobs, onProgress }));
    await showReport("executed", result, departurePage(result), args.json, args.out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
