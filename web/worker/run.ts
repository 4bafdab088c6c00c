/** `rmtp run`. */
import type { Block } from "#bench/report/page";
import type { Timeline } from "#bench/report/timeline";
import { summarizeRun } from "#bench/run/summary";
import { timelineOf } from "#bench/run/timeline";
import { RUN_OPTIONS } from "#runtime/runs/options";
import { type RunResult, runWithSpan } from "#runtime/runs/run";
import type { Trace } from "#runtime/runs/trace";
import type { Words } from "../state/words.js";
import { parseOptions } from "./job.js";
import { reportProgress } from "./replies.js";

export interface RunValue {
  readonly result: RunResult;
  readonly blocks: readonly Block[];
  readonly timeline: Timeline;
}

export async function run(words: Words): Promise<RunValue> {
  const options = { ...parseOptions(RUN_OPTIONS, words), trace: true, onProgress: reportProgress };
  const { trace, ...result } = await runWithSpan(words.operand, options, { fromTick: 0 });
  return { result, blocks: summarizeRun(result), timeline: timelineOf(result, trace as Trace) };
}
