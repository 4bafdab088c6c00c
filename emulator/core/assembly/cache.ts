import { Line } from "../../memory/block";
import { cacheLineBytes, cacheWays, dataCacheBytes, instructionCacheBytes } from "./machine";

function copyArray<T>(array: StaticArray<T>, saved: usize, isSaving: bool): usize {
  const bytes = array.length * sizeof<T>();
  const live = changetype<usize>(array);
  memory.copy(select(saved, live, isSaving), select(live, saved, isSaving), bytes);
  return saved + bytes;
}

/** A set-associative cache whose sets replace their ways in turn. It holds no data, only which lines are present. */
export class Cache {
  hasEvicted: bool = false;
  private readonly setMask: i32;
  /** By set and way: the line, or 0, and the thread that brought it in. */
  private readonly lines: StaticArray<usize>;
  private readonly owners: StaticArray<u8>;
  /** By set: the next way to replace, and a bit for each empty way. */
  private readonly hands: StaticArray<u8>;
  private readonly emptyWays: StaticArray<u32>;
  /** What `save` keeps: the arrays above, and then each slot's flags. */
  private saved: usize = 0;

  constructor(sizeBytes: i32) {
    const sets = sizeBytes / cacheLineBytes / cacheWays;
    this.setMask = sets - 1;
    this.lines = new StaticArray<usize>(sets * cacheWays);
    this.owners = new StaticArray<u8>(sets * cacheWays);
    this.hands = new StaticArray<u8>(sets);
    this.emptyWays = new StaticArray<u32>(sets).fill(u32.MAX_VALUE >> (32 - cacheWays));
  }

  /**
   * Makes room for an absent line; the caller sets its flags. Lines of the threads in the mask `outrankingThreads`
   * stay, unless the set holds no others. Returns whether the evicted line was dirty.
   */
  @inline
  allocate(line: usize, lineNumber: u32, thread: i32, outrankingThreads: i32): bool {
    const set = lineNumber & this.setMask;
    const firstSlot = set * cacheWays;
    const empty = this.emptyWays[set];
    let way: i32 = this.hands[set];
    if (empty !== 0) {
      way = ctz(empty);
      this.emptyWays[set] = empty & (empty - 1);
    } else {
      if (outrankingThreads !== 0) way = this.firstUnprotectedWay(firstSlot, way, outrankingThreads);
      this.hands[set] = u8((way + 1) & (cacheWays - 1));
      this.hasEvicted = true;
    }
    // An empty way names line 0, whose word is always 0.
    const evicted = this.lines[firstSlot + way];
    const wasDirty = (load<i32>(evicted) & Line.Dirty) !== 0;
    store<i32>(evicted, 0);
    this.lines[firstSlot + way] = line;
    this.owners[firstSlot + way] = u8(thread);
    return wasDirty;
  }

  /** If every line is protected, the one that came in last gives way, so that lower priorities share a single way. */
  private firstUnprotectedWay(firstSlot: i32, hand: i32, outrankingThreads: i32): i32 {
    let way = hand;
    for (let left = cacheWays - 1; left > 0 && (outrankingThreads >> this.owners[firstSlot + way]) & 1; left--) {
      way = (way + 1) & (cacheWays - 1);
    }
    return way;
  }

  /** Forgets the lines in [firstLine, endLine), at no cost. */
  invalidate(firstLine: usize, endLine: usize): void {
    for (let slot = 0; slot < this.lines.length; slot++) {
      const line = this.lines[slot];
      if (line < firstLine || line >= endLine) continue;
      store<i32>(line, 0);
      this.lines[slot] = 0;
      this.emptyWays[slot / cacheWays] |= 1 << (slot & (cacheWays - 1));
    }
  }

  save(): void {
    const slots = this.lines.length;
    if (this.saved === 0) this.saved = heap.alloc(6 * slots + 5 * this.hands.length);
    const flags = this.copyArrays(true);
    for (let slot = 0; slot < slots; slot++) store<u8>(flags + slot, load<i32>(this.lines[slot]) & Line.Stored);
  }

  /** Holds again what it held at `save`, with every line arrived. */
  restore(): void {
    const slots = this.lines.length;
    for (let slot = 0; slot < slots; slot++) store<i32>(this.lines[slot], 0);
    const flags = this.copyArrays(false);
    for (let slot = 0; slot < slots; slot++) store<i32>(this.lines[slot], load<u8>(flags + slot));
  }

  /** Returns where the saved arrays end. */
  private copyArrays(isSaving: bool): usize {
    let at = copyArray(this.lines, this.saved, isSaving);
    at = copyArray(this.emptyWays, at, isSaving);
    at = copyArray(this.owners, at, isSaving);
    return copyArray(this.hands, at, isSaving);
  }

  /** Moves the arrival cycles of the lines back. */
  rebase(deltaCycles: i32): void {
    for (let slot = 0; slot < this.lines.length; slot++) {
      const line = this.lines[slot];
      const state = load<i32>(line);
      store<i32>(line, max(state - (deltaCycles << Line.ArrivalShift), state & Line.Stored));
    }
  }
}

export const instructionCache = new Cache(instructionCacheBytes);
export const dataCache = new Cache(dataCacheBytes);
