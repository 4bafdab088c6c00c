import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { RUN_ENGINES } from "../../runtime/runs/defaults.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { engineOption, integerOption, jsonOption, machineOption, seedOption, textOption } from "../options.js";
import { policyOption, ticksOption } from "../run-options.js";
import { loadTaskSet, taskSetOptions } from "../task-set-options.js";

const MAX_CHART_TICKS = 5000;

const options = {
  policy: policyOption,
  engine: engineOption(RUN_ENGINES, "ideal"),
  ticks: { ...ticksOption, defaultDescription: "the file's duration, or two jobs of each task (200 to 5000)" },
  schedule: { describe: "List the tasks run in each tick", type: "boolean", default: false },
  out: textOption("Folder for report.html, gantt.svg, trace.json, jobs.csv and run.json"),
  gantt: textOption("SVG file for the Gantt chart"),
  trace: textOption("JSON file for a trace that opens in Perfetto"),
  csv: textOption("CSV file with a row for each job"),
  "chart-from": {
    ...integerOption("chart-from", "First tick of the chart", 0, LIMITS.ticks),
    defaultDescription: "before the first lost job",
  },
  "chart-ticks": {
    ...integerOption("chart-ticks", "Ticks in the chart", 1, MAX_CHART_TICKS),
    defaultDescription: "120",
  },
  ...taskSetOptions,
  seed: seedOption,
  machine: machineOption,
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .positional("taskset", { describe: "JSON, YAML, CSV or SimSo XML file", type: "string", demandOption: true })
    .options(options)
    .example("$0 run tasks.json --policy guarded --out run", "See the schedule, and why each job was dropped")
    .example("$0 run tasks.json --engine fast --ticks 5000", "Execute the workloads under the kernel");

export default {
  command: "run <taskset>",
  describe: "Run a task set, and show what became of its jobs",
  builder,
  async handler(args) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { runTaskSet } = await import("../../runtime/runs/run.js");
    const { summarizeRun } = await import("../../bench/run/summary.js");
    const { chooseWindow } = await import("../../bench/run/gantt.js");
    const { writeRunFiles } = await import("../../bench/run/run-files.js");
    const { formatTable, printResult, withProgress } = await import("../output.js");
    const { formatBlocks } = await import("../page-text.js");
    const machine = await readMachine(args.machine);
    const taskSet = await loadTaskSet(args.taskset, args, machine);
    const { policy, engine, ticks, seed, schedule } = args;
    const needsTrace = [args.out, args.gantt, args.trace, args.csv].some((path) => path !== undefined);
    const { trace, ...result } = await withProgress((onProgress) =>
      runTaskSet(taskSet, { policy, engine, ticks, seed, machine, schedule, trace: needsTrace, onProgress }),
    );
    printResult(args.json, result, () => {
      const listing = (result.schedule ?? []).map((names, tick) => formatTable([[`${tick}:`, ...names]]));
      return [...listing, formatBlocks(summarizeRun(result))].join("\n");
    });
    if (trace === undefined) return;
    const written = await writeRunFiles(result, trace, args, chooseWindow(trace, args.chartFrom, args.chartTicks));
    process.stderr.write(`Wrote ${written.join(", ")}\n`);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options> & { taskset: string }>;
