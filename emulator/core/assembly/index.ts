/**
 * The emulator's hot loops; emulator/core/core.ts is their host. Some functions are exported only because the optimiser
 * then leaves them out of line, which keeps rare paths out of the hot loops' registers.
 */
import { Line } from "../../memory/block";
import { dataCache, instructionCache } from "./cache";
import { Context } from "./context";

export { decode } from "./decoder";
export { announceInstructions, interpret, runCommonInstructions } from "./interpreter";
export { endOfWait, fetchCode } from "./long-waits";
export {
  arbitrate,
  committedCycle,
  dueCycle,
  fetchSpecially,
  holdThread,
  moveEpoch,
  observeInstructions,
  pipelineCycle,
  rankThread,
  resumeThread,
  runCycles,
  runThread,
  stopThread,
  transferLines,
} from "./pipeline";
export { executeRareAccess, executeRareOperation } from "./rare-operations";
export { probeLine, replay, replayCommits, replayRecords, stageReplay } from "./replay";
export {
  beginSlice,
  chargeRecords,
  chargeSettledBlocks,
  endSlice,
  executeOrUnwind,
  runRegions,
  touchData,
  touchGuardedData,
} from "./slice";
export { endRound, touchCode } from "./slice-code";
export { markLine, unmarkLines } from "./slice-data";
export { clearTotals, slice, totalsAddress } from "./slice-sums";
export { logAddress, loggedRecords, startLogs, stopLogs } from "./trace-log";

/** Takes the bytes in [startOffset, endOffset) of an address space out of the data cache. */
export function uncache(context: Context, startOffset: u32, endOffset: u32): void {
  dataCache.invalidate(context.dataLine(startOffset), context.dataLine(endOffset));
}

/** Puts an instruction's line into the cache, and returns whether it was absent. The host accounts for the time. */
export function fillCode(context: Context, instruction: u32, thread: i32): bool {
  const line = context.codeLine(instruction);
  if (load<i32>(line) !== 0) return false;
  instructionCache.allocate(line, u32(line >> 2), thread, 0);
  store<i32>(line, Line.Present);
  return true;
}

export function hasEvictedCode(): bool {
  return instructionCache.hasEvicted;
}

export function saveCaches(): void {
  instructionCache.save();
  dataCache.save();
}

export function restoreCaches(): void {
  instructionCache.restore();
  dataCache.restore();
}

export function uncacheCode(): void {
  instructionCache.invalidate(1, usize.MAX_VALUE);
  instructionCache.hasEvicted = true;
}
