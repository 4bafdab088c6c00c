import { createRequire } from "node:module";
import type { SingleBar } from "cli-progress";
import { log } from "../support/log.js";
import type { ProgressListener } from "../support/progress.js";
import { cannotWrite, writeAll } from "../support/write.js";

export function showWarnings(warnings: readonly string[] = []): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning.replace(/\p{Cc}/gu, "\uFFFD")}\n`);
}

/** Writes `document` as JSON under --json, and otherwise the text for people. Its warnings go to standard error. */
export function printResult(json: boolean | undefined, document: object, text: () => string): void {
  const { warnings, machineNote } = document as { warnings?: string[]; machineNote?: string };
  showWarnings(warnings);
  if (machineNote) process.stderr.write(`note: ${machineNote}\n`);
  const output = `${json ? JSON.stringify(document, null, 2) : text()}\n`;
  try {
    writeAll(1, output);
  } catch (error) {
    // A reader such as `head` may close the pipe early.
    if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw cannotWrite("standard output", error);
  }
}

/** Aligns columns: the first to the left, the others to the right. The first row is the header. */
export function formatTable(rows: readonly (readonly (string | number)[])[]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell).replace(/\p{Cc}/gu, "\uFFFD")));
  const widths = cells[0].map((_, column) => cells.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function startBar(stage: string, done: number, total: number): SingleBar {
  const { SingleBar } = createRequire(import.meta.url)("cli-progress") as typeof import("cli-progress");
  const bar = new SingleBar({ format: "{bar} {percentage}% {stage}", stream: process.stderr, clearOnComplete: true });
  bar.start(total, done, { stage });
  return bar;
}

/** Runs `work` with a progress bar on standard error; off a terminal, with one line for each stage. */
export async function withProgress<Result>(work: (onProgress: ProgressListener) => Promise<Result>): Promise<Result> {
  let bar: SingleBar | undefined;
  let currentStage: string | undefined;
  try {
    return await work((stage, done, total) => {
      if (stage !== currentStage) {
        currentStage = stage;
        log.info({ stage, total }, "stage");
        bar?.stop();
        if (process.stderr.isTTY) bar = startBar(stage, done, total);
        else process.stderr.write(`${stage}...\n`);
      }
      bar?.update(done);
    });
  } finally {
    bar?.stop();
  }
}
