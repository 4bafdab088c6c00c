/** `rmtp overhead`, tick by tick. */
import { measureOverheadByTick, OVERHEAD_OPTIONS, type OverheadResult } from "#bench/overhead/overhead";
import { overheadBlocks } from "#bench/overhead/views";
import type { Block } from "#bench/report/page";
import type { KernelTick } from "#runtime/runs/kernel-meter";
import type { Words } from "../state/words.js";
import { type JobContext, parseOptions } from "./job.js";
import { reportProgress } from "./replies.js";

const SHOW_GAP_MS = 150;

export interface OverheadValue {
  readonly ticks: readonly KernelTick[];
  /** These come at the end. */
  readonly result?: OverheadResult;
  readonly blocks?: readonly Block[];
}

export async function overhead(words: Words, { show }: JobContext<OverheadValue>): Promise<OverheadValue> {
  const options = { ...parseOptions(OVERHEAD_OPTIONS, words), taskSet: words.operand, onProgress: reportProgress };
  const ticks: KernelTick[] = [];
  let shownMs = 0;
  const result = await measureOverheadByTick(options, (tick) => {
    ticks.push(tick);
    // The longer the list, the longer it takes to send.
    if (performance.now() < shownMs + SHOW_GAP_MS + ticks.length / 10) return;
    show({ ticks });
    shownMs = performance.now();
  });
  return { ticks, result, blocks: overheadBlocks(result) };
}
