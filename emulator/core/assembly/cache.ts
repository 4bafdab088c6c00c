import { Line } from "../../memory/block";
import { cacheLineBytes, cacheWays, dataCacheBytes, instructionCacheBytes } from "./machine";

@unmanaged
class Way {
  /** 0 if it is empty. That names a word which is always 0. */
  line!: usize;
  /** The thread that brought the line in. */
  owner!: u8;
  /** In a saved cache. */
  flags!: u8;
}

/** Its ways follow it in memory. */
@unmanaged
class CacheSet {
  /** A bit for each. */
  emptyWays!: u32;
  /** The next way to replace. */
  hand!: i32;

  @inline
  way(way: i32): Way {
    return changetype<Way>(changetype<usize>(this) + (way + 1) * WAY_BYTES);
  }

  /** If every line is protected, the one that came in last gives way, so that lower priorities share a single way. */
  firstUnprotectedWay(outrankingThreads: i32): i32 {
    let way = this.hand;
    for (let left = cacheWays - 1; left > 0 && (outrankingThreads >> this.way(way).owner) & 1; left--) {
      way = (way + 1) & (cacheWays - 1);
    }
    return way;
  }
}

/** A `CacheSet` takes as many. */
const WAY_BYTES = 8;
const SET_BYTES = (cacheWays + 1) * WAY_BYTES;

/** A set-associative cache whose sets replace their ways in turn. It holds no data, only which lines are present. */
export class Cache {
  hasEvicted: bool = false;
  private readonly lastSet: i32;
  private readonly sets: usize;
  private saved: usize = 0;

  constructor(sizeBytes: i32) {
    const count = sizeBytes / cacheLineBytes / cacheWays;
    this.lastSet = count - 1;
    this.sets = heap.alloc(count * SET_BYTES);
    for (let set = 0; set < count; set++) this.setAt(set).emptyWays = u32.MAX_VALUE >> (32 - cacheWays);
  }

  @inline
  private setAt(set: i32): CacheSet {
    return changetype<CacheSet>(this.sets + set * SET_BYTES);
  }

  /** Counts through all the sets' ways. */
  private wayAt(slot: i32): Way {
    return this.setAt(slot >> ctz(cacheWays)).way(slot & (cacheWays - 1));
  }

  private get slots(): i32 {
    return (this.lastSet + 1) * cacheWays;
  }

  /**
   * Makes room for an absent line; the caller sets its flags. Lines of the threads in the mask `outrankingThreads`
   * stay, unless the set holds no others. Returns the write-backs that this takes: 1 or 0.
   */
  @inline
  allocate(line: usize, lineNumber: u32, thread: i32, outrankingThreads: i32): i32 {
    const set = this.setAt(lineNumber & this.lastSet);
    const empty = set.emptyWays;
    let place = set.hand;
    if (empty !== 0) {
      place = ctz(empty);
      set.emptyWays = empty & (empty - 1);
    } else {
      if (outrankingThreads !== 0) place = set.firstUnprotectedWay(outrankingThreads);
      set.hand = (place + 1) & (cacheWays - 1);
      this.hasEvicted = true;
    }
    const way = set.way(place);
    const evicted = way.line;
    const state = load<u32>(evicted);
    store<i32>(evicted, 0);
    way.line = line;
    way.owner = u8(thread);
    return (state & Line.Dirty) / Line.Dirty;
  }

  /** Forgets the lines in [firstLine, endLine), at no cost. */
  invalidate(firstLine: usize, endLine: usize): void {
    for (let slot = 0; slot < this.slots; slot++) {
      const way = this.wayAt(slot);
      if (way.line < firstLine || way.line >= endLine) continue;
      store<i32>(way.line, 0);
      way.line = 0;
      this.setAt(slot / cacheWays).emptyWays |= 1 << (slot & (cacheWays - 1));
    }
  }

  save(): void {
    const bytes = (this.lastSet + 1) * SET_BYTES;
    if (this.saved === 0) this.saved = heap.alloc(bytes);
    for (let slot = 0; slot < this.slots; slot++) {
      const way = this.wayAt(slot);
      way.flags = u8(load<i32>(way.line) & Line.Stored);
    }
    memory.copy(this.saved, this.sets, bytes);
  }

  /** Holds again what it held at `save`, with every line arrived. */
  restore(): void {
    for (let slot = 0; slot < this.slots; slot++) store<i32>(this.wayAt(slot).line, 0);
    memory.copy(this.sets, this.saved, (this.lastSet + 1) * SET_BYTES);
    for (let slot = 0; slot < this.slots; slot++) {
      const way = this.wayAt(slot);
      store<i32>(way.line, way.flags);
    }
  }

  /** Moves the arrival cycles of the lines back. */
  rebase(deltaCycles: i32): void {
    for (let slot = 0; slot < this.slots; slot++) {
      const line = this.wayAt(slot).line;
      const state = load<i32>(line);
      store<i32>(line, max(state - (deltaCycles << Line.ArrivalShift), state & Line.Stored));
    }
  }
}

export const instructionCache = new Cache(instructionCacheBytes);
export const dataCache = new Cache(dataCacheBytes);
