/** What the fast engine's host and its compiled code call while a thread runs a slice. */
import { Flag, RecordField } from "../../isa/decoded";
import { Block, Line, Pause } from "../../memory/block";
import { Cost, Count, Cycle, Entry, Site, Slice } from "../../memory/slice";
import { Context } from "./context";
import { admitAccess } from "./host";
import { executeRareOperation } from "./rare-operations";
import { Record } from "./record";
import { awaitFetchedLines, touchCode, touchListedCode } from "./slice-code";
import { forgetMisses, sumMisses, touchLine } from "./slice-data";
import { addToSlice, addToTotals, isOffClock, resetSums, slice, sliceThread } from "./slice-sums";

/** What each instruction of a part of a block is taken to cost. */
const FRAGMENT_TIME = Cycle.Parts / 2;

/**
 * `thread` is -1 off the clock. `budgetTime` is for all the slices in its totals. `busWaitTime` is what each miss is expected
 * to wait for other threads' misses.
 */
export function beginSlice(thread: i32, outrankingThreads: i32, budgetTime: i32, busWaitTime: i32): void {
  if (thread !== sliceThread) awaitFetchedLines();
  resetSums(thread, outrankingThreads, budgetTime, busWaitTime);
  forgetMisses();
}

/** Adds the slice to its thread's totals, and returns their `SpentTime`. */
export function endSlice(): i32 {
  sumMisses();
  return addToTotals();
}

/**
 * Compiled code calls this for a load or store that is not a plain hit. `site` is the instruction's index above its
 * position in its block, in 7 bits, and whether it stores. A fault unwinds the compiled code.
 */
export function touchData(context: Context, offset: u32, site: u32, alignmentMask: u32): void {
  // V8 turns tests that stand apart into plain branches, and `&&` into several instructions more.
  if ((offset & alignmentMask) !== 0) touchGuardedData(context, offset, site, alignmentMask);
  else if (offset >= context.get(Block.SpaceBytes)) touchGuardedData(context, offset, site, alignmentMask);
  else if (context.lackedFlags(offset, true) !== 0) touchGuardedData(context, offset, site, alignmentMask);
  else {
    const flags = Line.Present | Line.Writable | ((site & 1) * Line.Dirty);
    inline.always(touchLine(context, context.dataLine(offset), flags, site >> 8, (site >> 1) & 127));
  }
}

/** The same, where a store would need a decision from the host. */
export function touchGuardedData(context: Context, offset: u32, site: u32, alignmentMask: u32): void {
  const index = site >> 8;
  const position = (site >> 1) & 127;
  const isStore = bool(site & 1);
  if (isStore || offset & alignmentMask || !context.plainlyAllows(offset, false)) {
    if (!admitAccess(context.get(Block.ContextIndex), index, offset)) unwind(position);
  }
  touchLine(context, context.dataLine(offset), select(Line.Stored, Line.Present, isStore), index, position);
}

/** Compiled code calls this for what it leaves to the interpreter. */
export function executeOrUnwind(context: Context, index: u32, position: i32): void {
  if (!executeRareOperation(context, index)) unwind(position);
}

/** Goes from region to region until the context pauses, time is up, or it comes to a place with no entry. */
export function runRegions(context: Context): void {
  do {
    const index = (context.get(Block.Pc) - context.get(Block.CodeAddress)) >> 2;
    if (index >= context.get(Block.CodeLength)) return;
    const entry = load<u32>(context.get(Block.EntriesBase) + 4 * index);
    if (entry === 0) return;
    call_indirect<void>(entry >> Entry.RegionShift, context, entry & ((1 << Entry.RegionShift) - 1));
    if (load<u32>(slice + Slice.ListedCodeBytes) !== 0) touchListedCode();
  } while (context.get(Block.Pause) === Pause.None && hasTime());
}

/** Leaves compiled code, after a fault at a position in a block. */
function unwind(position: i32): void {
  store<i32>(slice + Slice.PartialInstructions, position);
  touchListedCode();
  unreachable();
}

/**
 * Does for interpreted records what compiled code does as it runs: takes them through both caches, and adds the tables'
 * rows to the slice's sums. They are a whole block, which left by the `edge` at that address, or else `edge` is 0.
 */
export function chargeRecords(context: Context, first: Record, count: i32, edge: usize): void {
  for (let position = 0; position < count; position++) {
    const record = Record.at(first.address + position * RecordField.Bytes);
    if (load<i32>(context.codeLine(record.index)) !== Line.Present) touchCode(context, record.index);
    if (record.line !== 0 && !isOffClock()) touchLine(context, record.line, record.lineFlags, record.index, position);
    if (!(record.flags & Flag.Mispredicted)) continue;
    const branch = record.index - u32((record.flags & Flag.InDelaySlot) !== 0);
    // A branch that no whole block has ended in has no row yet, and still counts.
    const row = load<u64>(context.get(Block.SitesBase) + branch * Site.Bytes, Site.Misprediction) | 1;
    store<u64>(slice, load<u64>(slice, Slice.Mispredictions) + row, Slice.Mispredictions);
  }
  if (edge === 0) {
    store<u16>(slice, load<u16>(slice, 2 * Count.Instructions) + count, 2 * Count.Instructions);
    addToSlice(Slice.Costs + 4 * Cost.Base, count * FRAGMENT_TIME);
    return;
  }
  v128.store(slice, i16x8.add(v128.load(slice, Slice.Counts), v128.load(edge, Slice.Counts)), Slice.Counts);
  v128.store(slice, i32x4.add(v128.load(slice, Slice.Costs), v128.load(edge, Slice.Costs)), Slice.Costs);
}

/**
 * Charges whole blocks from the front of `count` records, until about `wanted` are done, time is up, or a block's way out is
 * not settled. Returns how many records that took.
 */
export function chargeSettledBlocks(context: Context, first: Record, count: i32, wanted: i32): i32 {
  if (first.flags & Flag.InDelaySlot) return 0;
  let done = 0;
  while (done < wanted && hasTime()) {
    const start = first.before(-done);
    const site = context.get(Block.SitesBase) + start.index * Site.Bytes;
    const wholeLength = lengthOf(site + Site.Edges + Site.EdgeBytes);
    if (wholeLength === 0 || done + wholeLength > count) break;
    const isTaken = i32((start.before(1 - wholeLength).flags & Flag.Taken) !== 0);
    if (!load<bool>(site + isTaken, Site.IsSettled)) break;
    const edge = site + Site.Edges + isTaken * Site.EdgeBytes;
    chargeRecords(context, start, lengthOf(edge), edge);
    done += lengthOf(edge);
  }
  return done;
}

function lengthOf(edge: usize): i32 {
  return load<u16>(edge, Slice.Counts + 2 * Count.Instructions);
}

function hasTime(): bool {
  return load<i32>(slice, Slice.Costs + 4 * Cost.Base) < load<i32>(slice, Slice.BaseLimit);
}
