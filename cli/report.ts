/** What the commands that run an experiment and report on it share. */
import { join } from "node:path";
import { type Page, writeReport } from "../bench/report/page.js";
import { describeSweep, sweepTable, writeSweepFiles } from "../bench/sweep/report.js";
import type { SweepResult } from "../bench/sweep/totals.js";
import { type Given, text } from "../support/options.js";
import { writeJsonFile } from "../support/write.js";
import { json } from "./command.js";
import { formatTable, printResult } from "./output.js";
import { formatPage } from "./page-text.js";

export const REPORT_OPTIONS = { out: text("Folder for the JSON, a report and its plots"), json };

type ReportOptions = Given<typeof REPORT_OPTIONS>;

function withMachineNote(page: Page, { machineNote }: { machineNote?: string }): Page {
  return machineNote ? { ...page, lead: [...page.lead, machineNote] } : page;
}

/** Prints the result, and with `out` stores it there as NAME.json beside its report. */
export async function showReport(
  name: string,
  result: object,
  page: Page,
  { out, json }: ReportOptions,
): Promise<void> {
  printResult(json, result, () => formatPage(page));
  if (out === undefined) return;
  writeJsonFile(join(out, `${name}.json`), result);
  process.stderr.write(`Wrote ${await writeReport(out, withMachineNote(page, result))}\n`);
}

export async function showSweep(result: SweepResult, { out, json }: ReportOptions): Promise<void> {
  const page = out === undefined ? undefined : await writeSweepFiles(out, result);
  const files = page
    ? `Wrote ${page}, with the JSON, CSV and plots beside it.`
    : "--out DIR writes JSON, CSV and plots.";
  const parts = [
    describeSweep(result),
    formatTable(sweepTable(result)),
    `In brackets: 95% confidence intervals. ${files}`,
  ];
  printResult(json, result, () => parts.join("\n\n"));
}
