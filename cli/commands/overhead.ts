import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { DEFAULT_GROWTH_TICKS, DEFAULT_TICKS, GROWTH_TASK_COUNTS, MAX_TICKS } from "../../bench/overhead/defaults.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { engineOption, integerOption, jsonOption, machineOption, rangeOption, seedOption } from "../options.js";
import { outOption, showReport } from "../report-options.js";
import { policyOption } from "../run-options.js";
import { loadTaskSet, taskSetOptions } from "../task-set-options.js";

const options = {
  policy: policyOption,
  ticks: { ...integerOption("ticks", "Ticks to measure", 1, MAX_TICKS), default: DEFAULT_TICKS },
  growth: {
    ...rangeOption(
      "growth",
      "Also measure generated sets with these numbers of tasks; 0 for none",
      0,
      LIMITS.tasks,
      "whole number",
    ),
    defaultDescription: `${GROWTH_TASK_COUNTS}; none with a task set`,
  },
  "growth-ticks": {
    ...integerOption("growth-ticks", "Ticks for each of those sets", 1, MAX_TICKS),
    default: DEFAULT_GROWTH_TICKS,
  },
  engine: engineOption(["detailed", "fast"], "detailed"),
  out: outOption,
  ...taskSetOptions,
  seed: seedOption,
  machine: machineOption,
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .positional("taskset", {
      describe: "Task-set file; by default 14 generated tasks, half of them qsort",
      type: "string",
    })
    .options(options)
    .example("$0 overhead", "The paper's scheduler with 14 tasks, and its growth to 256")
    .example("$0 overhead tasks.json --policy ./mine.ts --ticks 1000", "Your own policy on your own set");

export default {
  command: "overhead [taskset]",
  describe: "Measure the cycles that the scheduler takes in each tick",
  builder,
  async handler(args) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { measureOverhead } = await import("../../bench/overhead/overhead.js");
    const { overheadPage } = await import("../../bench/overhead/views.js");
    const { withProgress } = await import("../output.js");
    const machine = await readMachine(args.machine);
    const taskSet = args.taskset === undefined ? undefined : await loadTaskSet(args.taskset, args, machine);
    const { policy, engine, ticks, growthTicks, seed } = args;
    const growth = args.growth?.filter((tasks) => tasks > 0);
    const result = await withProgress((onProgress) =>
      measureOverhead({ taskSet, policy, engine, ticks, growth, growthTicks, seed, machine, onProgress }),
    );
    await showReport("overhead", result, overheadPage(result), args.json, args.out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options> & { taskset: string | undefined }>;
