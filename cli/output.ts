import { SingleBar } from "cli-progress";
import { destination, pino } from "pino";
import type { ProgressListener } from "../support/progress.js";

/** Logs go to standard error. RMTP_LOG sets the level. */
export const log = pino(
  { level: process.env.RMTP_LOG ?? "warn", base: null, formatters: { level: (level) => ({ level }) } },
  destination({ fd: 2, sync: true }),
);

/** Writes `document` as JSON under --json, and otherwise the text for people. */
export function printResult(json: boolean, document: unknown, text: () => string): void {
  process.stdout.write(`${json ? JSON.stringify(document, null, 2) : text()}\n`);
}

/** Aligns columns: the first to the left, the others to the right. The first row is the header. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell).replace(/\p{Cc}/gu, "\uFFFD")));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** Runs `work` with a progress bar on standard error; off a terminal, with one line for each stage. */
export async function withProgress<Result>(
  work: (onProgress: ProgressListener) => Result | Promise<Result>,
): Promise<Result> {
  let bar: SingleBar | undefined;
  let currentStage: string | undefined;
  try {
    return await work((stage, done, total) => {
      if (stage !== currentStage) {
        currentStage = stage;
        bar?.stop();
        bar = new SingleBar({ format: "{bar} {percentage}% {stage}", stream: process.stderr, clearOnComplete: true });
        bar.start(total, done, { stage });
        if (!process.stderr.isTTY) process.stderr.write(`${stage}...\n`);
      }
      bar?.update(done);
    });
  } finally {
    bar?.stop();
  }
}
