import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { DEPARTURE_DEFAULTS } from "../../bench/executed/defaults.js";
import { FILLERS, type Filler } from "../../runtime/runs/defaults.js";
import { executedOptions } from "../executed-options.js";
import { showReport } from "../report-options.js";
import { planFromArguments } from "../sweep-options.js";

const options = {
  filler: {
    describe: "What the lo-tasks run",
    choices: FILLERS,
    default: DEPARTURE_DEFAULTS.filler as Filler,
    requiresArg: true,
  },
  ...executedOptions(DEPARTURE_DEFAULTS),
} as const;

export default {
  command: "executed",
  describe: "Show where executed task sets depart from ideal ones, and why",
  builder: (yargs: Argv) =>
    yargs.options(options).example("$0 executed --sets 10 --ticks 1000 --out executed", "A larger sample, with plots"),
  async handler(args) {
    const { departuresOf } = await import("../../bench/executed/departures.js");
    const { departurePage } = await import("../../bench/executed/departure-views.js");
    const { withProgress } = await import("../output.js");
    const plan = await planFromArguments(args, args.jobs);
    const result = await withProgress((onProgress) =>
      departuresOf(plan, { filler: args.filler, jobs: args.jobs, onProgress }),
    );
    await showReport("executed", result, departurePage(result), args.json, args.out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
