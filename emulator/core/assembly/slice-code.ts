/** The fast engine's way through the instruction cache. */
import { Line } from "../../memory/block";
import { Slice } from "../../memory/slice";
import { instructionCache } from "./cache";
import { Context } from "./context";
import { addToSlice, isOffClock, missTime, outranking, slice, sliceThread, spendOnMisses } from "./slice-sums";

const codeList = slice + Slice.CodeList;

/**
 * Copies of a program keep in step through code that misses: whichever is ahead waits for the line, and the others catch
 * up and wait with it. So a line that came in during this round of turns is marked as awaited for each later thread.
 */
const AWAITED_LINE = Line.Present | Line.Writable;
const MAX_FETCHED_LINES = 4096;
const fetchedLines = new StaticArray<usize>(MAX_FETCHED_LINES);
let fetchedCount = 0;

function markFetchedLines(state: i32): void {
  for (let at = 0; at < fetchedCount; at++) if (load<i32>(fetchedLines[at]) !== 0) store<i32>(fetchedLines[at], state);
}

/** Another thread's turn begins. */
export function awaitFetchedLines(): void {
  markFetchedLines(AWAITED_LINE);
}

/** Every thread has had its turn. */
export function endRound(): void {
  markFetchedLines(Line.Present);
  fetchedCount = 0;
}

export function touchCode(context: Context, index: u32): void {
  const line = context.codeLine(index);
  const state = load<i32>(line);
  if (isOffClock() || state === Line.Present) return;
  if (state === 0) fetchLine(line);
  store<i32>(line, Line.Present);
  addToSlice(state === 0 ? Slice.InstructionMisses : Slice.SharedCodeMisses, 1);
  spendOnMisses(missTime);
}

/** Does what `touchCode` does, for each line that compiled code has listed. */
export function touchListedCode(): void {
  const end = codeList + load<u32>(slice + Slice.ListedCodeBytes);
  store<u32>(slice + Slice.ListedCodeBytes, 0);
  if (isOffClock()) return;
  let misses = 0;
  let sharedMisses = 0;
  for (let entry = codeList; ; entry += 4) {
    // Apart from the misses, so that V8 keeps this loop in registers.
    for (; entry < end; entry += 4) {
      const line = load<usize>(entry);
      const state = load<i32>(line);
      sharedMisses += i32(u8(state) > u8(Line.Present));
      store<i32>(line, Line.Present);
      if (state === 0) break;
    }
    if (entry >= end) break;
    inline.always(fetchLine(load<usize>(entry)));
    misses++;
  }
  addToSlice(Slice.InstructionMisses, misses);
  addToSlice(Slice.SharedCodeMisses, sharedMisses);
  spendOnMisses((misses + sharedMisses) * missTime);
}

function fetchLine(line: usize): void {
  instructionCache.allocate(line, u32(line >> 2), sliceThread, outranking);
  if (fetchedCount < MAX_FETCHED_LINES) fetchedLines[fetchedCount++] = line;
}
