/** All that the page shows of one run. */
import type { RunResult } from "../../runtime/runs/run.js";
import type { Trace } from "../../runtime/runs/trace.js";
import type { Block } from "../report/page.js";
import type { Timeline } from "../report/timeline.js";
import { summarizeRun } from "../run/summary.js";
import { timelineOf } from "../run/timeline.js";

export interface RunView {
  /** As `rmtp run --json` gives it. */
  readonly result: RunResult;
  readonly blocks: readonly Block[];
  readonly timeline: Timeline;
}

/** The run must have kept its trace. */
export function viewRun({ trace, ...result }: RunResult): RunView {
  return { result, blocks: summarizeRun(result), timeline: timelineOf(result, trace as Trace) };
}
