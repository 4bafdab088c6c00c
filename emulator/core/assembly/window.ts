import { RecordField } from "../../isa/decoded";
import { Block } from "../../memory/block";
import { Counter } from "../counter";
import { Context } from "./context";
import { commitWidth, fetchWidth, frontEndCycles, windowEntries } from "./machine";
import { Record } from "./record";
import { VectorCycle } from "./vector-cycle";

/** The register file's words, and those that stand for stores. */
export const REGISTERS = 192;
/** A thread's instructions in its window, and in its buffer. */
export const IN_FLIGHT_RECORDS = windowEntries + fetchWidth;
/** How many records before a trace's cursor the pipeline looks at. */
export const HISTORY_RECORDS = IN_FLIGHT_RECORDS + max(windowEntries, commitWidth);

const COUNTS = 128;
const READY_CYCLES = 192;
/** The fields, the counts and the ready cycles fit. */
const WINDOW_BYTES = 1024;

/**
 * A hardware thread's state in the pipeline; its instructions in flight are the records before its context's cursor.
 * Cycles count from the engine's epoch. Two arrays follow the fields, so that one pointer reaches everything.
 */
@unmanaged
export class Window {
  thread!: i32;
  /** Copies of its context's words, to be one load away. The context's cursor follows when counts are flushed. */
  contextBase!: usize;
  cursorAddress!: usize;
  traceEnd!: usize;
  codeLinesBase!: usize;
  priority!: i32;
  /** Masks of the running threads with a higher priority, and with a lower one. */
  outrankingThreads!: i32;
  outrankedThreads!: i32;
  /** Whether it fetches through `fetchSpecially`. */
  isSpecial!: bool;
  /** Added to a record's address, gives a number that stays the same when the trace moves. */
  sequenceOffset!: i32;
  lastCommitCycle!: i32;
  /** The cycles up to this one have been charged to some stall, or to committing. */
  chargedCycle!: i32;
  /** When the front end can next fetch. */
  fetchCycle!: i32;
  /** From this cycle on, the thread can fetch with no further checks. */
  plainCycle!: i32;
  /** The `Counter` of what held up the front end last. */
  frontEndStall!: i32;
  /** The sequence number of the latest mispredicted branch. */
  awaitedBranch!: i32;
  /** The sequence number up to which instructions have been counted. */
  countedSequence!: i32;
  /** The sequence number of the latest instruction whose line of code missed, and how often it has missed again. */
  triedSequence!: i32;
  codeTries!: i32;
  /** It fetches nothing before this cycle, for this reason. */
  heldUntilCycle!: i32;
  holdReason!: i32;
  /** The first record that is not in the thread's log, and where it would go. */
  unloggedAddress!: usize;
  logEnd!: usize;
  /** Under IPC control: the cycles that an instruction is to take, and the cycle by which the counted ones were due. */
  cyclesPerInstruction!: f64;
  pacedCycle!: f64;

  /** When a register's newest value can be used. */
  @inline
  readyCycle(register: u32): i32 {
    return load<i32>(changetype<usize>(this) + (register << 2), READY_CYCLES);
  }

  @inline
  readyVector(register: u32): VectorCycle {
    return v128.load32_splat(changetype<usize>(this) + (register << 2), READY_CYCLES);
  }

  @inline
  setReadyCycle(register: u32, cycle: i32): void {
    store<i32>(changetype<usize>(this) + (register << 2), cycle, READY_CYCLES);
  }

  /** The next record to fetch. */
  @inline
  get cursor(): Record {
    return Record.at(this.cursorAddress);
  }

  @inline
  get context(): Context {
    return changetype<Context>(this.contextBase);
  }

  @inline
  sequenceOf(record: Record): i32 {
    return i32(record.address) + this.sequenceOffset;
  }

  /** When the thread can fetch `next`, which must find a window entry on the cycle before it could issue. */
  @inline
  openCycle(next: Record): i32 {
    return max(this.fetchCycle, next.before(windowEntries).commitCycle - frontEndCycles + 1);
  }

  /** Adds to a `Counter`; `flushCounts` passes the sums on. */
  @inline
  count(counter: i32, amount: i32): void {
    const address = changetype<usize>(this) + (counter << 2);
    store<i32>(address, load<i32>(address, COUNTS) + amount, COUNTS);
  }

  /** Counts the instructions fetched before `next`, and charges them to the thread's pace. */
  countInstructions(next: Record): void {
    const instructions = (this.sequenceOf(next) - this.countedSequence) / RecordField.Bytes;
    this.countedSequence = this.sequenceOf(next);
    this.pacedCycle += instructions * this.cyclesPerInstruction;
    this.count(Counter.Instructions, instructions);
  }

  flushCounts(): void {
    this.context.set(Block.TraceCursor, this.cursorAddress);
    // What is neither another stall nor committing at full width went to waiting for earlier results.
    let executionCycles = f64(this.lastCommitCycle - this.chargedCycle);
    this.chargedCycle = this.lastCommitCycle;
    for (let counter = 0; counter < Counter.Count; counter++) {
      const address = changetype<usize>(this) + COUNTS + (counter << 2);
      const amount = f64(load<i32>(address));
      store<i32>(address, 0);
      this.context.count(counter, amount);
      if (counter === Counter.Instructions) executionCycles -= amount / commitWidth;
      if (counter > Counter.ExecutionStall) executionCycles -= amount;
    }
    this.context.count(Counter.ExecutionStall, executionCycles);
  }

  /** Starts on a context at `now`. What the thread ran before drains first, and stalls count from then. */
  start(context: Context, now: i32): void {
    this.contextBase = context.base;
    this.cursorAddress = context.get(Block.TraceCursor);
    this.codeLinesBase = context.get(Block.CodeLinesBase);
    this.fetchCycle = this.chargedCycle = this.lastCommitCycle = max(now, this.lastCommitCycle);
    this.pacedCycle = now;
    this.frontEndStall = Counter.SystemStall;
    // Bookings of earlier instructions now name records outside the window.
    this.sequenceOffset = this.countedSequence + Block.Lines - i32(this.cursor.address);
    this.countedSequence = this.sequenceOf(this.cursor);
    for (let age = 1; age <= HISTORY_RECORDS; age++) this.cursor.before(age).commitCycle = 0;
  }

  rebase(deltaCycles: i32, isRunning: bool): void {
    for (let register = 0; register < REGISTERS; register++) {
      this.setReadyCycle(register, max(this.readyCycle(register) - deltaCycles, 0));
    }
    for (let age = 1; isRunning && age <= HISTORY_RECORDS; age++) {
      const record = this.cursor.before(age);
      record.issueCycle -= deltaCycles;
      record.doneCycle -= deltaCycles;
      record.commitCycle = max(record.commitCycle - deltaCycles, 0);
    }
    this.lastCommitCycle = max(this.lastCommitCycle - deltaCycles, 0);
    this.chargedCycle = max(this.chargedCycle - deltaCycles, 0);
    this.fetchCycle = max(this.fetchCycle - deltaCycles, 0);
    this.pacedCycle -= deltaCycles;
  }
}

/** There is a window for each possible thread, and one more for the fast engine's estimates. */
export const MAX_THREADS = 16;
const windows = memory.data(WINDOW_BYTES * (MAX_THREADS + 1), 64);

export function windowOf(thread: i32): Window {
  return changetype<Window>(windows + thread * WINDOW_BYTES);
}
