import { join } from "node:path";
import { formatCsv } from "../../support/csv.js";
import { countOf, formatNumber, formatPercent } from "../../support/format.js";
import { writeJsonFile, writeOutputFile } from "../../support/write.js";
import { reportOutputs, type Table, writeReport } from "../report/page.js";
import { formatFunction } from "../wcet/views/labels.js";
import { BOUND } from "./defaults.js";
import {
  executionRateFigure,
  hiMissFigure,
  inputFigure,
  SWEEP_FIGURES,
  successRateFigure,
  switchFigure,
} from "./figures.js";
import type { SweepResult } from "./totals.js";

export function describeSweep({ settings, seed }: SweepResult): string {
  const { sets, ticks, hiTasks, loTasks, workers, method, engine, inputs, wcet, workload } = settings;
  return (
    `${countOf(sets, "set")} a point (method ${method}, seed ${seed}) of ${hiTasks} hi-tasks and ${loTasks} lo-tasks ` +
    `on ${countOf(workers, "worker")}, for ${formatNumber(ticks)} ticks on the ${engine} engine.\n` +
    `Hi-jobs${engine === "ideal" ? "" : ` run ${workload}, and`} have a WCET of ${formatFunction(wcet)} cycles; ` +
    `n has mean ${inputs.mean} and sd ${inputs.sd}.` +
    (settings.bound ? "\nThe bound is the most that any scheduler could finish, knowing the future." : "")
  );
}

export function sweepTable({ rows, settings }: SweepResult): Table {
  const withInterval = (rate: number, low: number, high: number): string =>
    `${formatPercent(rate)} ${`(${formatNumber(low * 100, 1)}-${formatNumber(high * 100, 1)})`.padStart(13)}`;
  return [
    [
      "policy",
      "utilization",
      "lo-jobs finished",
      "sets with no miss",
      "sets with a hi miss",
      "pre-empt/tick",
      "migrate/tick",
    ],
    ...settings.policies
      .flatMap((policy) => rows.filter((row) => row.policy === policy))
      .map((row) => [
        row.policy,
        `${Number((row.utilization * 100).toFixed(4))}%`,
        withInterval(row.executionRate, row.executionRateLow, row.executionRateHigh),
        ...[
          withInterval(row.successRate, row.successRateLow, row.successRateHigh),
          withInterval(row.hiMissRate, row.hiMissRateLow, row.hiMissRateHigh),
          formatNumber(row.preemptionsPerTick, 2),
          formatNumber(row.migrationsPerTick, 2),
        ].map((cell) => (settings.bound && row.policy === BOUND ? "-" : cell)),
      ]),
  ];
}

export function sweepOutputs(folder: string | undefined): string[] {
  return folder === undefined ? [] : [...reportOutputs(folder, "sweep", SWEEP_FIGURES), join(folder, "sweep.csv")];
}

/** Writes sweep.json, sweep.csv, and report.html with its plots. Returns the page's path. */
export async function writeSweepFiles(folder: string, result: SweepResult): Promise<string> {
  writeJsonFile(join(folder, "sweep.json"), result);
  writeOutputFile(join(folder, "sweep.csv"), formatCsv(result.rows));
  const sections = [executionRateFigure, successRateFigure, hiMissFigure, switchFigure, inputFigure].map((make) => {
    const figure = make(result);
    return { title: figure.title, blocks: [{ figure }] };
  });
  const table = {
    title: "All figures",
    blocks: ["95% confidence intervals are in brackets.", { table: sweepTable(result) }],
  };
  return writeReport(folder, { title: "rmtp sweep", lead: [describeSweep(result)], sections: [...sections, table] });
}
