/**
 * The fast engine's caches. Misses are timed by interval analysis: a miss overlaps the earlier ones that are still in
 * the window, unless it depends on them or a misprediction lies between.
 */
import { Flag, RecordField } from "../../isa/decoded";
import { Block, Line, Pause } from "../../memory/block";
import { Cost, Count, Cycle, Entry, Site, Slice } from "../../memory/slice";
import { dataCache, instructionCache } from "./cache";
import { Context } from "./context";
import { admitAccess } from "./host";
import { lineTransferCycles, missCycles, windowEntries } from "./machine";
import { executeRareOperation } from "./rare-operations";
import { Record } from "./record";

export const slice = memory.data(Slice.CodeList + 4 * Slice.MaxListedLines, 16);
const codeList = slice + Slice.CodeList;

@unmanaged
class Miss {
  index!: u32;
  /** Instructions and mispredictions of the slice before it. */
  position!: i32;
  mispredictions!: i32;
  /** The slice's MissTime and SerialMisses once it is counted. */
  totalTime!: i32;
  totalSerialMisses!: i32;

  /** So many places on in the ring of recent misses. */
  @inline
  beside(places: i32): Miss {
    return changetype<Miss>(recentMisses + ((changetype<usize>(this) + places * MISS_BYTES) & (RING_BYTES - 1)));
  }
}

/** More than a window holds. */
const RECENT_MISSES = 128;
const MISS_BYTES = 32;
const RING_BYTES = RECENT_MISSES * MISS_BYTES;
const recentMisses = memory.data(RING_BYTES, RING_BYTES);
let lastMiss = changetype<Miss>(recentMisses);
/** How many misses one after another led up to its arrival, and when its transfers will have left the bus. */
let lastSerialMisses = 0;
let busFreeTime = 0;
let sliceThread = 0;
let outranking = 0;
let missTime = 0;
/** What the misses so far have left of the slice's budget. */
let leftTime = 0;

/** Off the clock, lines are marked as present without entering the cache, and listed here to be unmarked. */
const MAX_MARKED_LINES = 4096;
const markedLines = new StaticArray<usize>(MAX_MARKED_LINES);
let markedCount = 0;
let isOffClock = false;

/**
 * Copies of a program keep in step through code that misses: whichever is ahead waits for the line, and the others catch
 * up and wait with it. So a line that came in during this interval is marked as awaited for each later thread.
 */
const AWAITED_LINE = Line.Present | Line.Writable;
const MAX_FETCHED_LINES = 4096;
const fetchedLines = new StaticArray<usize>(MAX_FETCHED_LINES);
let fetchedCount = 0;

/** What each instruction of a part of a block is taken to cost. */
const FRAGMENT_TIME = Cycle.Parts / 2;

function addToSlice(field: i32, amount: i32): void {
  store<i32>(slice + field, load<i32>(slice + field) + amount);
}

function spendOnMisses(time: i32): void {
  const left = leftTime - time;
  leftTime = left;
  store<i32>(slice + Slice.BaseLimit, min(left, Cycle.MaxBase * Cycle.Parts));
}

/** `thread` is -1 off the clock. `busWaitTime` is what each miss is expected to wait for other threads' misses. */
export function beginSlice(thread: i32, outrankingThreads: i32, budgetTime: i32, busWaitTime: i32): void {
  for (let offset = 0; offset < Slice.SumBytes; offset += 8) store<u64>(slice + offset, 0);
  leftTime = budgetTime;
  spendOnMisses(0);
  if (thread !== sliceThread) markFetchedLines(AWAITED_LINE);
  isOffClock = thread < 0;
  sliceThread = thread;
  outranking = outrankingThreads;
  missTime = missCycles * Cycle.Parts + busWaitTime;
  lastSerialMisses = busFreeTime = 0;
  // A miss before the slice, which every later one follows.
  lastMiss = changetype<Miss>(recentMisses);
  lastMiss.totalTime = lastMiss.totalSerialMisses = 0;
  lastMiss.mispredictions = -1;
}

function markFetchedLines(state: i32): void {
  for (let at = 0; at < fetchedCount; at++) if (load<i32>(fetchedLines[at]) !== 0) store<i32>(fetchedLines[at], state);
}

/** Every thread has had its turn. */
export function endInterval(): void {
  markFetchedLines(Line.Present);
  fetchedCount = 0;
}

export function unmarkLines(): void {
  while (markedCount > 0) store<i32>(markedLines[--markedCount], 0);
}

/**
 * Compiled code calls this for a load or store that is not a plain hit. `site` is the instruction's index above its
 * position in its block, in 7 bits, and whether it stores. A fault unwinds the compiled code.
 */
export function touchData(context: Context, offset: u32, site: u32, alignmentMask: u32): void {
  if (offset & alignmentMask || !context.plainlyAllows(offset, true)) {
    touchGuardedData(context, offset, site, alignmentMask);
    return;
  }
  const flags = Line.Present | Line.Writable | ((site & 1) * Line.Dirty);
  inline.always(touchLine(context, context.dataLine(offset), flags, site >> 8, (site >> 1) & 127));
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
  } while (
    context.get(Block.Pause) === Pause.None &&
    load<i32>(slice, Slice.Costs + 4 * Cost.Base) < load<i32>(slice, Slice.BaseLimit)
  );
}

/** Leaves compiled code, after a fault at a position in a block. */
function unwind(position: i32): void {
  store<i32>(slice + Slice.PartialInstructions, position);
  touchListedCode();
  unreachable();
}

export function touchCode(context: Context, index: u32): void {
  const line = context.codeLine(index);
  const state = load<i32>(line);
  if (isOffClock || state === Line.Present) return;
  if (state === 0) fetchLine(line);
  store<i32>(line, Line.Present);
  addToSlice(state === 0 ? Slice.InstructionMisses : Slice.SharedCodeMisses, 1);
  spendOnMisses(missTime);
}

/** Does what `touchCode` does, for each line that compiled code has listed. */
function touchListedCode(): void {
  const end = codeList + load<u32>(slice + Slice.ListedCodeBytes);
  store<u32>(slice + Slice.ListedCodeBytes, 0);
  if (isOffClock) return;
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

/**
 * Does for interpreted records what compiled code does as it runs: takes them through both caches, and adds the tables'
 * rows to the slice's sums. They are a whole block, which left by the `edge` at that address, or else `edge` is 0.
 */
export function chargeRecords(context: Context, first: Record, count: i32, edge: usize): void {
  for (let position = 0; position < count; position++) {
    const record = Record.at(first.address + position * RecordField.Bytes);
    touchCode(context, record.index);
    if (record.line !== 0 && !isOffClock) touchLine(context, record.line, record.lineFlags, record.index, position);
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

function touchLine(context: Context, line: usize, flags: i32, index: u32, position: i32): void {
  const state = load<i32>(line);
  store<i32>(line, state | flags);
  if (state !== 0) return;
  if (isOffClock) {
    markLine(line);
    return;
  }
  const needsWriteBack = dataCache.allocate(line, context.dataLineNumber(line), sliceThread, outranking);
  addToSlice(Slice.DataMisses, 1);
  addToSlice(Slice.WriteBacks, i32(needsWriteBack));
  inline.always(timeMiss(context, index, position, needsWriteBack));
}

export function markLine(line: usize): void {
  if (markedCount === MAX_MARKED_LINES) unmarkLines();
  markedLines[markedCount++] = line;
}

function timeMiss(context: Context, index: u32, positionInBlock: i32, needsWriteBack: bool): void {
  const site = context.get(Block.SitesBase) + index * Site.Bytes;
  const position = load<u16>(slice + Slice.Counts + 2 * Count.Instructions) + positionInBlock;
  const mispredictions = load<i32>(slice + Slice.Mispredictions);
  const previous = lastMiss;
  const miss = previous.beside(1);
  lastMiss = miss;
  miss.index = index;
  miss.position = position;
  miss.mispredictions = mispredictions;
  // The latest miss that this one cannot overlap.
  let blocker = previous;
  for (; blocker.mispredictions === mispredictions; blocker = blocker.beside(-1)) {
    const distance = position - blocker.position;
    if (distance >= windowEntries) break;
    const ancestors = load<u32>(site, Site.AncestorDistances) >> (distance - 1);
    if (ancestors & (load<u32>(site, Site.AncestorIndexes) >> blocker.index) & 1) break;
  }

  const baseTime = load<i32>(slice + Slice.Costs + 4 * Cost.Base) + load<i32>(slice + Slice.MispredictionTime);
  const unqueuedTime = baseTime + blocker.totalTime + missTime;
  const queuedTime = busFreeTime;
  const arrivalTime = max(unqueuedTime, queuedTime);
  const serial = select(blocker.totalSerialMisses + 1, lastSerialMisses, unqueuedTime >= queuedTime);
  lastSerialMisses = serial;
  // A write-back takes the bus after the line that caused it.
  const transferTime = lineTransferCycles * Cycle.Parts;
  busFreeTime = arrivalTime + (transferTime << i32(needsWriteBack));
  const selfQueuedTime = arrivalTime - unqueuedTime;
  addToSlice(Slice.SelfQueuedTime, select(2 * selfQueuedTime + transferTime, selfQueuedTime, needsWriteBack));
  const addedTime = max(arrivalTime - baseTime - load<i32>(site, Site.Slack) - previous.totalTime, 0);
  miss.totalTime = previous.totalTime + addedTime;
  miss.totalSerialMisses = select(serial, previous.totalSerialMisses, addedTime);
  store<i32>(slice + Slice.MissTime, miss.totalTime);
  store<i32>(slice + Slice.SerialMisses, miss.totalSerialMisses);
  spendOnMisses(addedTime);
}
