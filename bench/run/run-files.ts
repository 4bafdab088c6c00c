/** The files in which a run can be seen. */

import { join, resolve } from "node:path";
import type { RunResult } from "../../runtime/runs/run.js";
import { isLost, lossTick, type Trace } from "../../runtime/runs/trace.js";
import { formatCsv } from "../../support/csv.js";
import { writeJsonFile, writeOutputFile } from "../../support/write.js";
import { type Figure, renderSvg } from "../report/figure.js";
import { type Block, reportOutputs, type Section, writeReport } from "../report/page.js";
import type { TickWindow } from "../report/timeline.js";
import { ganttFigure } from "./gantt.js";
import { explainLoss, jobRow } from "./job-table.js";
import { latencyFigure } from "./latency.js";
import { formatPerfettoTrace } from "./perfetto.js";
import { runTitle, summarizeRun } from "./summary.js";
import { timelineOf } from "./timeline.js";

const MAX_LOSSES_LISTED = 200;

export interface RunPaths {
  /** A folder for report.html and all the other files. */
  readonly out?: string;
  readonly gantt?: string;
  readonly trace?: string;
  readonly csv?: string;
}

function lossSection({ settings: { taskSet } }: RunResult, trace: Trace, { fromTick }: TickWindow): Section {
  const lost = trace.jobs.filter(isLost).sort((a, b) => lossTick(a) - lossTick(b));
  const listed = lost.filter((job) => lossTick(job) >= fromTick).slice(0, MAX_LOSSES_LISTED);
  const rows = listed.map((job) => [
    lossTick(job),
    taskSet.tasks[job.task].name,
    job.job,
    job.outcome,
    explainLoss(job, taskSet),
  ]);
  const blocks: Block[] = rows.length > 0 ? [{ table: [["tick", "task", "job", "outcome", "why"], ...rows] }] : [];
  if (lost.length === 0) blocks.push("No job was lost.");
  if (listed.length < lost.length) blocks.push(`These are ${listed.length} of ${lost.length}; jobs.csv has them all.`);
  return { title: "Lost jobs", blocks };
}

function writePage(
  folder: string,
  result: RunResult,
  figure: Figure,
  trace: Trace,
  window: TickWindow,
): Promise<string> {
  const latency = latencyFigure([{ policy: result.settings.policy, latency: result.latency }]);
  const latencySections = latency ? [{ title: "Latency", blocks: [{ figure: latency }] }] : [];
  return writeReport(folder, {
    title: "A run of a task set",
    lead: [
      ...summarizeRun(result),
      ...(result.machineNote ? [result.machineNote] : []),
      ...result.warnings.map((warning) => `Note: ${warning}.`),
    ],
    sections: [
      { title: "Schedule", timeline: { run: timelineOf(result, trace), window }, blocks: [{ figure }] },
      ...latencySections,
      lossSection(result, trace, window),
    ],
  });
}

/** Every file that `writeRunFiles` will write. */
export function runOutputs({ out, gantt, trace, csv }: RunPaths): (string | undefined)[] {
  if (out === undefined) return [gantt, trace, csv];
  // Asking for the folder's own chart by name is no clash.
  const ownChart = gantt !== undefined && resolve(gantt) === resolve(out, "gantt.svg");
  return [
    ...reportOutputs(out, "run", ["gantt", "latency"]),
    ownChart ? undefined : gantt,
    trace ?? join(out, "trace.json"),
    csv ?? join(out, "jobs.csv"),
  ];
}

/** Returns the paths written. `window` is the part of the run that the chart shows. */
export async function writeRunFiles(
  result: RunResult,
  trace: Trace,
  paths: RunPaths,
  window: TickWindow,
): Promise<string[]> {
  const { format, formatVersion, seed, settings, machine } = result;
  const { taskSet } = settings;
  const inFolder = (name: string): string | undefined => (paths.out === undefined ? undefined : join(paths.out, name));
  const written: string[] = [];
  const write = async (path: string | undefined, content: () => string | Buffer | Promise<string>): Promise<void> => {
    if (path === undefined) return;
    writeOutputFile(path, await content());
    written.push(path);
  };
  const figure = (): Figure => ganttFigure(trace, taskSet, runTitle(result), window);
  const identity = { format, formatVersion, seed, settings, machine };
  if (paths.out !== undefined) {
    written.push(await writePage(paths.out, result, figure(), trace, window));
    writeJsonFile(join(paths.out, "run.json"), result);
  }
  await write(paths.gantt, () => renderSvg(figure()));
  await write(paths.trace ?? inFolder("trace.json"), () => formatPerfettoTrace(trace, taskSet, identity));
  await write(paths.csv ?? inFolder("jobs.csv"), () => formatCsv(trace.jobs.map((job) => jobRow(job, taskSet, trace))));
  return written;
}
