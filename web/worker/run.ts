/** `rmtp run`. A run too long for a trace still gets its counts, and a timeline of its start. */
import { type RunView, viewRun } from "#bench/ui/run-view";
import { RUN_OPTIONS } from "#runtime/runs/options";
import { runWithSpan } from "#runtime/runs/run";
import type { Words } from "../state/words.js";
import { parseOptions } from "./job.js";
import { reportProgress } from "./replies.js";

export async function run(words: Words): Promise<RunView> {
  const options = { ...parseOptions(RUN_OPTIONS, words), trace: true, onProgress: reportProgress };
  return viewRun(await runWithSpan(words.operand, options, { fromTick: 0 }));
}
