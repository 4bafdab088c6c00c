import { writeRefitted } from "../../bench/refit/refit-file.js";
import { chooseWindow } from "../../bench/run/gantt.js";
import { runOutputs, writeRunFiles } from "../../bench/run/run-files.js";
import { summarizeRun } from "../../bench/run/summary.js";
import { InputError } from "../../emulator/input-error.js";
import { RUN_OPTIONS } from "../../runtime/runs/options.js";
import { runWithSpan } from "../../runtime/runs/run.js";
import { integer, text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { defineCommand, json } from "../command.js";
import { latency, writeLatencyPlot } from "../latency-plot.js";
import { formatTable, printResult, showWarnings, withProgress } from "../output.js";
import { formatBlocks } from "../page-text.js";

export default defineCommand({
  operand: { name: "taskset", describe: "a task set in JSON, YAML, CSV or SimSo XML" },
  options: {
    ...RUN_OPTIONS,
    out: text("Folder for report.html, gantt.svg, trace.json, jobs.csv and run.json"),
    gantt: text("SVG file for the Gantt chart"),
    trace: text("JSON file for a trace that opens in Perfetto"),
    csv: text("CSV file with a row for each job"),
    latency,
    refit: text("File for the task set, with its WCET functions fitted to the jobs of this run"),
    chartFrom: { ...integer("First tick of the chart", 0, LIMITS.runTicks), defaultText: "before the first lost job" },
    chartTicks: {
      ...integer("Ticks in the chart", 1, LIMITS.runTicks),
      defaultText: "120, or two of the shortest periods",
    },
    json,
  },
  examples: [
    ["rmtp run tasks.json --policy guarded --out run", "See the schedule, and why each job was dropped"],
    ["rmtp run tasks.json --engine fast --ticks 5000", "Execute the workloads under the kernel"],
  ],
  async run(given, { operand }) {
    const { out, gantt, trace: tracePath, csv, latency, refit, chartFrom, chartTicks, json, ...options } = given;
    const paths = { out, gantt, trace: tracePath, csv };
    claimOutputs([...runOutputs(paths), latency, refit]);
    if (refit !== undefined && (options.engine ?? "ideal") === "ideal")
      throw new InputError("--refit: on the ideal engine every job takes its budget; give --engine fast or detailed");
    const needsEveryJob = (out ?? tracePath ?? csv) !== undefined;
    // A chart alone needs only its part of the run, which may therefore be of any length.
    const span = needsEveryJob ? undefined : { fromTick: chartFrom ?? 0 };
    const { trace, ...result } = await withProgress((onProgress) =>
      runWithSpan(operand, { ...options, trace: needsEveryJob || gantt !== undefined, onProgress }, span),
    );
    printResult(json, result, () => {
      const listing = (result.schedule ?? []).map((names, tick) => formatTable([[`${tick}:`, ...names]]));
      return [...listing, formatBlocks(summarizeRun(result))].join("\n");
    });
    if (refit !== undefined) {
      showWarnings(writeRefitted(refit, result.settings.taskSet, result.functions ?? [], result.machine));
      process.stderr.write(`Wrote ${refit}\n`);
    }
    await writeLatencyPlot(latency, [{ policy: result.settings.policy, latency: result.latency }]);
    if (trace === undefined) return;
    if (trace.ticks < result.ticks)
      showWarnings([`the chart looks no further than tick ${trace.ticks}; --chart-from shows a later part`]);
    const window = chooseWindow(trace, result.settings.taskSet, chartFrom, chartTicks);
    process.stderr.write(`Wrote ${(await writeRunFiles(result, trace, paths, window)).join(", ")}\n`);
  },
});
