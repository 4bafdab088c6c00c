/** The fast engine runs one thread at a time, for a slice. Its sums and budget, which compiled code shares, are here. */
import { Cycle, Slice } from "../../memory/slice";
import { missCycles } from "./machine";

export const slice = memory.data(Slice.CodeList + 4 * Slice.MaxListedLines, 16);
/** -1 off the clock. */
export let sliceThread = 0;
/** A mask of the threads that outrank it. */
export let outranking = 0;
/** Of one miss, with its expected wait for other threads' misses. */
export let missTime = 0;
/** What the misses so far have left of the slice's budget. */
let leftTime = 0;

export function isOffClock(): bool {
  return sliceThread < 0;
}

export function resetSums(thread: i32, outrankingThreads: i32, budgetTime: i32, busWaitTime: i32): void {
  for (let offset = 0; offset < Slice.SumBytes; offset += 8) store<u64>(slice + offset, 0);
  sliceThread = thread;
  outranking = outrankingThreads;
  missTime = missCycles * Cycle.Parts + busWaitTime;
  leftTime = budgetTime;
  spendOnMisses(0);
}

export function addToSlice(field: i32, amount: i32): void {
  store<i32>(slice + field, load<i32>(slice + field) + amount);
}

export function spendOnMisses(time: i32): void {
  const left = leftTime - time;
  leftTime = left;
  store<i32>(slice + Slice.BaseLimit, min(left, Cycle.MaxBase * Cycle.Parts));
}
