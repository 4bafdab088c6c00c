/** Measurements from a board: a table of workload, threads, n and cycles. */
import { dirname, resolve } from "node:path";
import { parseTable } from "../../support/read-table.js";
import { readText } from "../../support/read-text.js";
import type { Sample } from "../wcet/fit.js";
import { checkSampleTable, readSample, SAMPLE_LAYOUT } from "../wcet/measurements-file.js";

/** The slowest job when `threads` copies of the workload run at once. */
export interface BoardMeasurement extends Sample {
  readonly workload: string;
  readonly threads: number;
}

const LAYOUT = {
  ...SAMPLE_LAYOUT,
  columns: {
    ...SAMPLE_LAYOUT.columns,
    workload: ["workload", "program", "benchmark", "name"],
    threads: ["threads", "thread count", "copies", "workers"],
  },
  required: ["workload", "threads", "n", "cycles"],
  textFields: ["workload"],
} as const;

/** A workload with a dot or a slash in its name, which no shipped one has, is a path from the table's folder. */
export function readBoardFile(
  path: string,
  workers: number,
  headings?: readonly string[],
): { measurements: BoardMeasurement[]; warnings: string[] } {
  const table = parseTable(readText(path), path, { ...LAYOUT, headings });
  const warnings = checkSampleTable(table, path);
  const measurements = table.rows.map((row) => {
    const name = row.text("workload") ?? row.refuse("workload", "has no value; name a workload or a program");
    const threads = row.requiredNumber("threads");
    if (!Number.isInteger(threads) || threads < 1 || threads > workers) {
      row.refuse("threads", `${threads} is not allowed; thread 0 is the kernel's, so give 1 to ${workers}`);
    }
    const isPath = /[./\\]/.test(name);
    return { workload: isPath ? resolve(dirname(path), name) : name, threads, ...readSample(row) };
  });
  return { measurements, warnings };
}
