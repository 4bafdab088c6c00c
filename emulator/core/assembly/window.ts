import { Counter } from "../counter";
import { Context } from "./context";
import { frontEndCycles, windowEntries } from "./machine";

/** Longer than any window, and a power of two. */
export const RING_ENTRIES = 128;
/** The register file's words, and those that stand for stores. */
export const REGISTERS = 192;

/** An instruction in flight. */
@unmanaged
export class Entry {
  issueCycle!: i32;
  doneCycle!: i32;
  commitCycle!: i32;
  /** Its record's three awaited registers and the written one, from the lowest byte. */
  registers!: u32;
}

/** A hardware thread's state in the pipeline. Cycles count from the engine's epoch. */
@unmanaged
export class Window {
  thread!: i32;
  context!: Context;
  priority!: i32;
  /** Masks of the running threads with a higher priority, and with a lower one. */
  outrankingThreads!: i32;
  outrankedThreads!: i32;
  /** The next instruction's sequence number, which may wrap around. */
  sequence!: i32;
  fetchCycle!: i32;
  /** The `Counter` of what held up the front end last. */
  frontEndStall!: i32;
  /** The latest mispredicted branch. */
  awaitedBranch!: i32;
  /** It fetches nothing before this cycle, for this reason. */
  heldUntilCycle!: i32;
  holdReason!: i32;
  /** Under IPC control: the cycles that an instruction is to take, and the cycle by which those so far were due. */
  cyclesPerInstruction!: f64;
  pacedCycle!: f64;

  // These arrays follow the fields, so that one pointer reaches everything.
  @inline static readonly COUNTS: usize = 64;
  @inline static readonly READY_CYCLES: usize = 128;
  @inline static readonly ENTRIES: usize = 128 + REGISTERS * 4;
  @inline static readonly UNIT_SHIFTS: usize = 128 + REGISTERS * 4 + RING_ENTRIES * 16;
  @inline static readonly BYTES: i32 = 128 + REGISTERS * 4 + RING_ENTRIES * 17;

  /** When a register's newest value can be used. */
  @inline
  readyCycle(register: u32): i32 {
    return load<i32>(changetype<usize>(this) + (register << 2), Window.READY_CYCLES);
  }

  @inline
  setReadyCycle(register: u32, cycle: i32): void {
    store<i32>(changetype<usize>(this) + (register << 2), cycle, Window.READY_CYCLES);
  }

  @inline
  entry(sequence: i32): Entry {
    return changetype<Entry>(changetype<usize>(this) + Window.ENTRIES + ((sequence & (RING_ENTRIES - 1)) << 4));
  }

  @inline
  unitShift(sequence: i32): u32 {
    return load<u8>(changetype<usize>(this) + (sequence & (RING_ENTRIES - 1)), Window.UNIT_SHIFTS);
  }

  @inline
  setUnitShift(sequence: i32, unitShift: u32): void {
    store<u8>(changetype<usize>(this) + (sequence & (RING_ENTRIES - 1)), unitShift, Window.UNIT_SHIFTS);
  }

  @inline
  get lastCommitCycle(): i32 {
    return this.entry(this.sequence - 1).commitCycle;
  }

  /** When the front end and the window next let the thread fetch. An entry is taken on the cycle before issue. */
  @inline
  get openCycle(): i32 {
    return max(this.fetchCycle, this.entry(this.sequence - windowEntries).commitCycle - frontEndCycles + 1);
  }

  /** Adds to a `Counter`; `flushCounts` passes the sums on. */
  @inline
  count(counter: i32, amount: i32): void {
    const address = changetype<usize>(this) + (counter << 2);
    store<i32>(address, load<i32>(address, Window.COUNTS) + amount, Window.COUNTS);
  }

  flushCounts(): void {
    for (let counter = 0; counter < Counter.Count; counter++) {
      const address = changetype<usize>(this) + Window.COUNTS + (counter << 2);
      this.context.count(counter, load<i32>(address));
      store<i32>(address, 0);
    }
  }

  /** Starts on a context at `now`. What the thread ran before drains first, and stalls count from then. */
  start(context: Context, now: i32): void {
    const startCycle = max(now, this.lastCommitCycle);
    this.context = context;
    this.entry(this.sequence - 1).commitCycle = startCycle;
    this.fetchCycle = startCycle;
    this.pacedCycle = now;
    this.frontEndStall = Counter.SystemStall;
  }

  rebase(deltaCycles: i32): void {
    for (let register = 0; register < REGISTERS; register++) {
      this.setReadyCycle(register, max(this.readyCycle(register) - deltaCycles, 0));
    }
    for (let sequence = 0; sequence < RING_ENTRIES; sequence++) {
      const entry = this.entry(sequence);
      entry.issueCycle = max(entry.issueCycle - deltaCycles, 0);
      entry.doneCycle = max(entry.doneCycle - deltaCycles, 0);
      entry.commitCycle = max(entry.commitCycle - deltaCycles, 0);
    }
    this.fetchCycle = max(this.fetchCycle - deltaCycles, 0);
    this.pacedCycle -= deltaCycles;
  }
}

/** One for each possible thread, and one more for the fast engine's estimates. */
export const MAX_THREADS = 16;
const windows = memory.data(Window.BYTES * (MAX_THREADS + 1), 16);

export function windowOf(thread: i32): Window {
  return changetype<Window>(windows + thread * Window.BYTES);
}
