import type { Machine } from "../machine.js";

/**
 * Every line of memory has one byte of these flags, and the byte's offset in physical memory is the line's number.
 * An access that changes no flag is a hit that needs nothing from `Cache`; the engines test for that themselves.
 */
export const enum LineState {
  Present = 1,
  Referenced = 2,
  Dirty = 4,
  Loaded = Present | Referenced,
  Stored = Present | Referenced | Dirty,
}

/** A set-associative cache with second-chance replacement. It holds no data, only which lines are present. */
export class Cache {
  private readonly ways: number;
  private readonly setMask: number;
  /** By set and way: the line, or 0, and the thread that brought it in. */
  private readonly lines: Int32Array;
  private readonly owners: Uint8Array;
  /** By set: the next way to consider for eviction, and a bit for each empty way. */
  private readonly hands: Uint8Array;
  private readonly emptyWays: Int32Array;

  constructor(
    private readonly states: Uint8Array,
    sizeBytes: number,
    { cacheWays, cacheLineBytes }: Machine,
  ) {
    const sets = sizeBytes / cacheLineBytes / cacheWays;
    this.ways = cacheWays;
    this.setMask = sets - 1;
    this.lines = new Int32Array(sets * cacheWays);
    this.owners = new Uint8Array(sets * cacheWays);
    this.hands = new Uint8Array(sets);
    this.emptyWays = new Int32Array(sets).fill(2 ** cacheWays - 1);
  }

  /**
   * Makes room for an absent line; the caller sets its state. Lines of the threads in the mask `outrankingThreads`
   * stay, unless the set holds no others. Returns the state that the evicted line had.
   */
  allocate(line: number, thread: number, outrankingThreads: number): number {
    const { lines, states, ways } = this;
    const set = line & this.setMask;
    const empty = this.emptyWays[set];
    let way = this.hands[set];
    let evictedState = 0;
    if (empty !== 0) {
      way = 31 - Math.clz32(empty & -empty);
      this.emptyWays[set] = empty & (empty - 1);
    } else {
      for (let turns = 2 * ways; turns > 0; turns--, way = (way + 1) & (ways - 1)) {
        if ((outrankingThreads >> this.owners[set * ways + way]) & 1) continue;
        const candidate = lines[set * ways + way];
        if ((states[candidate] & LineState.Referenced) === 0) break;
        states[candidate] &= ~LineState.Referenced;
      }
      const evicted = lines[set * ways + way];
      evictedState = states[evicted];
      states[evicted] = 0;
      this.hands[set] = (way + 1) & (ways - 1);
    }
    lines[set * ways + way] = line;
    this.owners[set * ways + way] = thread;
    return evictedState;
  }

  /** Forgets the lines in [firstLine, endLine), at no cost. */
  invalidate(firstLine: number, endLine: number): void {
    const { lines, ways } = this;
    for (let slot = 0; slot < lines.length; slot++) {
      const line = lines[slot];
      if (line < firstLine || line >= endLine) continue;
      this.states[line] = 0;
      lines[slot] = 0;
      this.emptyWays[line & this.setMask] |= 1 << (slot & (ways - 1));
    }
  }
}
