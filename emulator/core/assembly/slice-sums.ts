/** The fast engine runs one thread at a time, for a slice. Its sums and budget, which compiled code shares, are here. */
import { Cost, Cycle, Slice, Totals } from "../../memory/slice";
import { hardwareThreads, missCycles } from "./machine";

export const slice = memory.data(Slice.CodeList + 4 * Slice.MaxListedLines, 16);
/** -1 off the clock. */
export let sliceThread = 0;
/** A mask of the threads that outrank it. */
export let outranking = 0;
/** Of one miss, with its expected wait for other threads' misses. */
export let missTime = 0;
/** What earlier slices, and this one's misses so far, have left of the budget. */
let leftTime = 0;
let budget = 0;
/** By thread, from -1. */
const totals = new StaticArray<u8>((hardwareThreads + 1) * Totals.Bytes);

export function isOffClock(): bool {
  return sliceThread < 0;
}

export function totalsAddress(thread: i32): usize {
  return changetype<usize>(totals) + (thread + 1) * Totals.Bytes;
}

export function clearTotals(thread: i32): void {
  for (let offset = 0; offset < Totals.Bytes; offset += 16) v128.store(totalsAddress(thread) + offset, i32x4.splat(0));
}

export function resetSums(thread: i32, outrankingThreads: i32, budgetTime: i32, busWaitTime: i32): void {
  for (let offset = 0; offset < Slice.SumBytes; offset += 8) store<u64>(slice + offset, 0);
  sliceThread = thread;
  outranking = outrankingThreads;
  missTime = missCycles * Cycle.Parts + busWaitTime;
  leftTime = budget = budgetTime;
  spendOnMisses(load<i32>(totalsAddress(thread), Totals.SpentTime));
}

/** Adds the slice to its thread's totals, and returns their `SpentTime`. */
export function addToTotals(): i32 {
  const own = totalsAddress(sliceThread);
  addWords(own + Totals.Counts, v128.load16x4_u(slice + Slice.Counts));
  addWords(own + Totals.Counts + 16, v128.load16x4_u(slice + Slice.Counts + 8));
  for (let field = Slice.Costs; field < Slice.SumBytes; field += 16)
    addWords(own + Totals.Sums + field, v128.load(slice + field));
  const spentTime = budget - leftTime + load<i32>(slice, Slice.Costs + 4 * Cost.Base);
  store<i32>(own, spentTime, Totals.SpentTime);
  return spentTime;
}

function addWords(address: usize, words: v128): void {
  v128.store(address, i32x4.add(v128.load(address), words));
}

export function addToSlice(field: i32, amount: i32): void {
  store<i32>(slice + field, load<i32>(slice + field) + amount);
}

export function spendOnMisses(time: i32): void {
  const left = leftTime - time;
  leftTime = left;
  store<i32>(slice + Slice.BaseLimit, min(left, Cycle.MaxBase * Cycle.Parts));
}
