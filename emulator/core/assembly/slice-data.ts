/**
 * The fast engine's way through the data cache. Misses are timed by interval analysis: a miss overlaps the earlier ones
 * that are still in the window, unless it depends on them or a misprediction lies between.
 */
import { Block } from "../../memory/block";
import { Cost, Count, Cycle, Site, Slice } from "../../memory/slice";
import { dataCache } from "./cache";
import { Context } from "./context";
import { lineTransferCycles, windowEntries } from "./machine";
import { addToSlice, isOffClock, missTime, outranking, slice, sliceThread, spendOnMisses } from "./slice-sums";

@unmanaged
class Miss {
  index!: u32;
  /** The slice's instructions before it, and a whole window more for each misprediction. */
  position!: i32;
  /** The slice's MissTime and SerialMisses once it is counted. */
  totalTime!: i32;
  totalSerialMisses!: i32;

  /** So many places on in the slice's list. */
  @inline
  beside(places: i32): Miss {
    return changetype<Miss>(changetype<usize>(this) + places * MISS_BYTES);
  }
}

/** No machine's window is longer. */
const MISPREDICTION_DISTANCE = 64;
const TRANSFER_TIME = lineTransferCycles * Cycle.Parts;
const MISS_BYTES = 16;
/** A slice has no more misses than instructions, which it counts in 16 bits. */
const misses = memory.data(MISS_BYTES << 16, 16);
let lastMiss = changetype<Miss>(misses);
/** How many misses one after another led up to its arrival, and when its transfers will have left the bus. */
let lastSerialMisses = 0;
let busFreeTime = 0;

/** Off the clock, lines are marked as present without entering the cache, and listed here to be unmarked. */
const MAX_MARKED_LINES = 4096;
const markedLines = new StaticArray<usize>(MAX_MARKED_LINES);
let markedCount = 0;

/** For a new slice. */
export function forgetMisses(): void {
  lastSerialMisses = busFreeTime = 0;
  // A miss before the slice, which every later one follows.
  lastMiss = changetype<Miss>(misses);
  lastMiss.position = -MISPREDICTION_DISTANCE;
}

/** At the end of a slice. */
export function sumMisses(): void {
  store<i32>(slice + Slice.DataMisses, (changetype<usize>(lastMiss) - misses) / MISS_BYTES);
  store<i32>(slice + Slice.MissTime, lastMiss.totalTime);
  store<i32>(slice + Slice.SerialMisses, lastMiss.totalSerialMisses);
}

export function unmarkLines(): void {
  while (markedCount > 0) store<i32>(markedLines[--markedCount], 0);
}

/** `flags` are added to the line. `position` is the instruction's place in its block. */
export function touchLine(context: Context, line: usize, flags: i32, index: u32, position: i32): void {
  const state = load<i32>(line);
  store<i32>(line, state | flags);
  if (state !== 0) return;
  if (isOffClock()) {
    markLine(line);
    return;
  }
  const writeBacks = dataCache.allocate(line, context.dataLineNumber(line), sliceThread, outranking);
  addToSlice(Slice.WriteBacks, writeBacks);
  inline.always(timeMiss(context, index, position, writeBacks));
}

export function markLine(line: usize): void {
  if (markedCount === MAX_MARKED_LINES) unmarkLines();
  markedLines[markedCount++] = line;
}

function timeMiss(context: Context, index: u32, positionInBlock: i32, writeBacks: i32): void {
  const site = context.get(Block.SitesBase) + index * Site.Bytes;
  const position =
    load<u16>(slice + Slice.Counts + 2 * Count.Instructions) +
    load<i32>(slice + Slice.Mispredictions) * MISPREDICTION_DISTANCE +
    positionInBlock;
  const previous = lastMiss;
  const miss = previous.beside(1);
  lastMiss = miss;
  miss.index = index;
  miss.position = position;
  // The latest miss that this one cannot overlap.
  let blocker = previous;
  const windowStart = position - windowEntries;
  const ancestorDistances = load<u32>(site, Site.AncestorDistances);
  for (; blocker.position > windowStart; blocker = blocker.beside(-1)) {
    if (((ancestorDistances >> (position - blocker.position - 1)) & 1) === 0) continue;
    if ((load<u32>(site, Site.AncestorIndexes) >> blocker.index) & 1) break;
  }

  const baseTime = load<i32>(slice + Slice.Costs + 4 * Cost.Base) + load<i32>(slice + Slice.MispredictionTime);
  const unqueuedTime = baseTime + blocker.totalTime + missTime;
  const queuedTime = busFreeTime;
  const arrivalTime = max(unqueuedTime, queuedTime);
  const serial = select(blocker.totalSerialMisses + 1, lastSerialMisses, unqueuedTime >= queuedTime);
  lastSerialMisses = serial;
  // A write-back takes the bus after the line that caused it.
  const writeBackTime = writeBacks * TRANSFER_TIME;
  busFreeTime = arrivalTime + TRANSFER_TIME + writeBackTime;
  addToSlice(Slice.SelfQueuedTime, ((arrivalTime - unqueuedTime) << writeBacks) + writeBackTime);
  const previousTime = previous.totalTime;
  const addedTime = max(arrivalTime - baseTime - load<i32>(site, Site.Slack) - previousTime, 0);
  const serialMisses = select(serial, previous.totalSerialMisses, addedTime);
  miss.totalTime = previousTime + addedTime;
  miss.totalSerialMisses = serialMisses;
  spendOnMisses(addedTime);
}
