/** What the commands that run an experiment and report on it share. */
import { join } from "node:path";
import type { Page } from "../bench/report/page.js";
import { integerOption, textOption } from "./options.js";

export const outOption = textOption("Folder for the JSON, a report and its plots");
export const jobsOption = {
  ...integerOption("jobs", "Host threads; the results do not depend on it", 1, 1024),
  defaultDescription: "one for each core",
} as const;

/** Prints the result, and with `out` stores it there as NAME.json beside its report. */
export async function showReport(name: string, result: object, page: Page, json: boolean, out?: string): Promise<void> {
  const { printResult } = await import("./output.js");
  const { formatPage } = await import("./page-text.js");
  printResult(json, result, () => formatPage(page));
  if (out === undefined) return;
  const { writeJsonFile } = await import("../support/write.js");
  const { writeReport } = await import("../bench/report/page.js");
  writeJsonFile(join(out, `${name}.json`), result);
  process.stderr.write(`Wrote ${await writeReport(out, page)}\n`);
}

export function showWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}
