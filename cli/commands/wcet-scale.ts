import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { SCALING_DEFAULTS } from "../../bench/executed/defaults.js";
import { FILLERS } from "../../runtime/runs/defaults.js";
import { executedOptions } from "../executed-options.js";
import { rangeOption } from "../options.js";
import { showReport } from "../report-options.js";
import { planFromArguments } from "../sweep-options.js";

const options = {
  scales: { ...rangeOption("scales", "Factors on the WCET function", 0.01, 10), defaultDescription: "0.7:1.3:0.1" },
  filler: {
    describe: "What the lo-tasks run",
    choices: FILLERS,
    defaultDescription: "each in turn",
    requiresArg: true,
  },
  ...executedOptions(SCALING_DEFAULTS),
} as const;

export default {
  command: "wcet-scale",
  describe: "Count misses and needless drops when the WCET function is too small or too large",
  builder: (yargs: Argv) =>
    yargs
      .options(options)
      .example("$0 wcet-scale --out scale", "From 0.7 to 1.3 times the measured function, with a plot")
      .example("$0 wcet-scale --scales 0.3:1:0.1 --policies dmc,guarded", "Further down, for two policies"),
  async handler(args) {
    const { scalingOf } = await import("../../bench/executed/wcet-scaling.js");
    const { scalingPage } = await import("../../bench/executed/scaling-views.js");
    const { withProgress } = await import("../output.js");
    const plan = await planFromArguments(args, args.jobs);
    const result = await withProgress((onProgress) =>
      scalingOf(plan, { scales: args.scales, fillers: args.filler && [args.filler], jobs: args.jobs, onProgress }),
    );
    await showReport("wcet-scale", result, scalingPage(result), args.json, args.out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
