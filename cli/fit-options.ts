/** What `wcet` and `fit` share. */
import { join } from "node:path";
import type { Page } from "../bench/report/page.js";
import { LOG_BASES, WCET_MODELS } from "../bench/tasksets/wcet-function.js";
import { jsonOption, machineOption, numberOption, textOption } from "./options.js";

export const fitOptions = {
  model: { describe: "Growth of the function", choices: [...WCET_MODELS, "best"], requiresArg: true },
  log: { describe: "Base of the logarithm", type: "string", choices: LOG_BASES, default: "e", requiresArg: true },
  margin: { ...numberOption("margin", "Safety margin on the function, in percent", 0, 10_000), default: 0 },
  columns: textOption("Headings of a file of measurements that has none, such as n,cycles"),
  machine: machineOption,
  out: textOption("Folder for the JSON, a report and its plots"),
  json: jsonOption,
} as const;

/** Prints the result, and with `out` stores it there as NAME.json beside its report. */
export async function showFit(name: string, result: object, page: Page, json: boolean, out?: string): Promise<void> {
  const { printResult } = await import("./output.js");
  const { formatPage } = await import("./page-text.js");
  printResult(json, result, () => formatPage(page));
  if (out === undefined) return;
  const { writeJsonFile } = await import("../bench/files/write.js");
  const { writeReport } = await import("../bench/report/page.js");
  writeJsonFile(join(out, `${name}.json`), result);
  process.stderr.write(`Wrote ${await writeReport(out, page)}\n`);
}

export function showWarnings(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}
