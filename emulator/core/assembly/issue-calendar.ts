/**
 * Issue slots and functional units, cycle by cycle. An instruction books the first cycle with room for it once its
 * operands are ready. Booking in fetch order is the same as issuing the oldest ready instructions in every cycle;
 * a higher priority takes over the bookings of a lower one, whose instructions then book again.
 */
import { Capacity } from "../../memory/block";
import { Counter } from "../counter";
import * as machine from "./machine";
import { Record } from "./record";
import { fromVector, later, VectorCycle } from "./vector-cycle";
import { IN_FLIGHT_RECORDS, MAX_THREADS, REGISTERS, Window, windowOf } from "./window";

/** A cycle's load has four bits for each `Unit` and for issue slots. They count up from 7 - capacity, and overflow at 8. */
export const ISSUE_SLOT = 1 << 24;
const OVERFLOW = 0x8888888;
const EMPTY_LOAD =
  0x7777777 -
  (machine.aluUnits |
    (machine.branchUnits << 4) |
    (machine.loadStoreUnits << 8) |
    (machine.fpuUnits << 12) |
    (machine.dividerUnits << 16) |
    (machine.fpDividerUnits << 20) |
    (machine.issueWidth << 24));

/** No instruction of a full window books further ahead: each may queue behind one of every thread, and then miss. */
function horizonCycles(): i32 {
  const queueCycles = max(
    2 * machine.lineTransferCycles,
    max(machine.divideLatencyCycles, machine.fpDivideLatencyCycles),
  );
  return IN_FLIGHT_RECORDS * (machine.hardwareThreads * queueCycles + machine.missCycles + u8.MAX_VALUE);
}

/** The cycles that have passed are freed only at the end of a call. */
export const CALENDAR_CYCLES = 1 << (32 - clz(horizonCycles() + Capacity.CallCycles));
export const CALENDAR_MASK = CALENDAR_CYCLES - 1;
/** Room for the largest machine's, so that a ring's address is a constant. The host commits only the pages in use. */
export const CALENDAR_BYTES = 32 + (4 << 20);

/** By thread and register: the new cycle of a value that `delay` has moved. */
const delayedCycles = new StaticArray<i32>(MAX_THREADS * REGISTERS);

/** The first cycle from `fromCycle` on that an instruction of a lower priority has booked. */
function firstOutrankedCycle(winner: Window, fromCycle: i32): i32 {
  let first = i32.MAX_VALUE;
  for (let threads = winner.outrankedThreads; threads !== 0; threads &= threads - 1) {
    const window = windowOf(ctz(threads));
    for (let record = window.cursor.before(1); record.commitCycle > fromCycle; record = record.before(1)) {
      if (record.issueCycle >= fromCycle) first = min(first, record.issueCycle);
    }
  }
  return first;
}

/**
 * An instruction that issues later keeps its place at the bus or a divider, so the two waits overlap. Were they added, a
 * starved thread's instructions would fall behind twice as fast as time passes.
 */
function doneIfIssuedAt(record: Record, issueCycle: i32): i32 {
  const unqueuedCycles = record.latencyCycles + (record.line !== 0 ? machine.missCycles : 0);
  return max(record.doneCycle, issueCycle + min(record.doneCycle - record.issueCycle, unqueuedCycles));
}

@unmanaged
export class IssueCalendar {
  // First, by unit: no earlier cycle that can still be booked has room for it. Then the ring of loads.
  @inline static readonly LOADS: usize = 32;

  /** At an address that `memory.data(CALENDAR_BYTES)` gave. */
  @inline
  static at(address: usize): IssueCalendar {
    return changetype<IssueCalendar>(address);
  }

  /** Frees a cycle that has passed, for its next turn in the ring. */
  @inline
  retire(cycle: i32): void {
    store<i32>(this.slot(cycle), EMPTY_LOAD, IssueCalendar.LOADS);
  }

  clear(fromCycle: i32, toCycle: i32): void {
    const empty = i32x4.splat(EMPTY_LOAD);
    let cycle = max(fromCycle, toCycle - CALENDAR_CYCLES);
    while (cycle < toCycle && cycle & 3) this.retire(cycle++);
    for (; cycle + 4 <= toCycle; cycle += 4) v128.store(this.slot(cycle), empty, IssueCalendar.LOADS);
    while (cycle < toCycle) this.retire(cycle++);
    this.forgetOpenCycles();
  }

  addIfEmpty(cycle: i32, addedLoad: i32): void {
    if (load<i32>(this.slot(cycle), IssueCalendar.LOADS) === EMPTY_LOAD) this.add(cycle, addedLoad);
  }

  forgetOpenCycles(): void {
    memory.fill(changetype<usize>(this), 0, IssueCalendar.LOADS);
  }

  /** Books the first cycle from `readyCycle` on that has room. Nothing can be booked before `earliestCycle` any more. */
  @inline
  book(earliestCycle: VectorCycle, readyCycle: VectorCycle, unitShift: u32): i32 {
    const addedLoad = ISSUE_SLOT | (1 << unitShift);
    const firstOpen = later(v128.load32_splat(changetype<usize>(this) + unitShift), earliestCycle);
    let open = fromVector(firstOpen);
    let firstTried = fromVector(later(readyCycle, firstOpen));
    let cycle = firstTried;
    let slot = this.slot(cycle);
    let newLoad = load<i32>(slot, IssueCalendar.LOADS) + addedLoad;
    if (newLoad & OVERFLOW) {
      if (this.isFull(++cycle, addedLoad)) {
        // It is behind a queue. Other units take issue slots too, so the first open cycle may be out of date.
        while (this.isFull(open, addedLoad)) open++;
        firstTried = max(firstTried, open);
        cycle = max(cycle + 1, open);
        while (this.isFull(cycle, addedLoad)) cycle++;
      }
      slot = this.slot(cycle);
      newLoad = load<i32>(slot, IssueCalendar.LOADS) + addedLoad;
    }
    store<i32>(slot, newLoad, IssueCalendar.LOADS);
    // A search from the first open cycle has shown that all before its result are full.
    const nextOpen = cycle + i32(((newLoad + addedLoad) & OVERFLOW) !== 0);
    store<i32>(changetype<usize>(this) + unitShift, select(nextOpen, open, firstTried === open));
    return cycle;
  }

  /** Books the first cycle from `readyCycle` on that has room or holds an outranked instruction. */
  bookWithPriority(window: Window, readyCycle: i32, unitShift: u32): i32 {
    const addedLoad = ISSUE_SLOT | (1 << unitShift);
    let cycle = readyCycle;
    let outrankedCycle = cycle;
    while (true) {
      const overflow = (load<i32>(this.slot(cycle), IssueCalendar.LOADS) + addedLoad) & OVERFLOW;
      if (overflow === 0) break;
      if (cycle === outrankedCycle) {
        if (this.takeOver(window, cycle, unitShift, overflow !== 8 * ISSUE_SLOT)) return cycle;
        outrankedCycle = firstOutrankedCycle(window, cycle + 1);
      }
      cycle = this.skipFullCycles(cycle + 1, outrankedCycle, addedLoad);
    }
    this.add(cycle, addedLoad);
    return cycle;
  }

  /** Makes an instruction in flight finish no sooner than `doneCycle`, and delays everything that depends on it. */
  delay(window: Window, first: Record, doneCycle: i32, reason: Counter): void {
    const delayed = window.thread * REGISTERS;
    const end = window.cursor;
    first.doneCycle = max(first.doneCycle, doneCycle);
    for (let record = first; record !== end; record = record.next) {
      const readyCycle = max(
        max(record.before(machine.windowEntries).commitCycle + 1, delayedCycles[delayed + record.firstAwaited]),
        max(delayedCycles[delayed + record.secondAwaited], delayedCycles[delayed + record.thirdAwaited]),
      );
      if (readyCycle > record.issueCycle) {
        this.release(record);
        const issueCycle = this.bookWithPriority(window, readyCycle, record.unitShift);
        record.doneCycle = doneIfIssuedAt(record, issueCycle);
        record.issueCycle = issueCycle;
      }
      delayedCycles[delayed + record.written] = record.doneCycle;
      window.setReadyCycle(record.written, record.doneCycle);
      if (window.sequenceOf(record) === window.awaitedBranch)
        window.fetchCycle = max(window.fetchCycle, record.doneCycle);
      const inOrder = max(record.before(1).commitCycle, record.before(machine.commitWidth).commitCycle + 1);
      record.commitCycle = max(record.doneCycle, inOrder);
    }
    for (let record = first; record !== end; record = record.next) delayedCycles[delayed + record.written] = 0;
    window.count(reason, end.before(1).commitCycle - window.lastCommitCycle);
    window.lastCommitCycle = end.before(1).commitCycle;
    window.plainCycle = i32.MAX_VALUE;
  }

  /** Takes the place of the youngest instruction of the lowest thread that has booked `cycle`, if there is one. */
  private takeOver(winner: Window, cycle: i32, unitShift: u32, needsSameUnit: bool): bool {
    let loser = winner;
    let lost = Record.at(0);
    for (let threads = winner.outrankedThreads; threads !== 0; threads &= threads - 1) {
      const window = windowOf(ctz(threads));
      if (window.priority >= loser.priority) continue;
      for (let record = window.cursor.before(1); record.commitCycle > cycle; record = record.before(1)) {
        if (record.issueCycle !== cycle || (needsSameUnit && record.unitShift !== unitShift)) continue;
        loser = window;
        lost = record;
        break;
      }
    }
    if (loser === winner) return false;
    this.release(lost);
    this.add(cycle, ISSUE_SLOT | (1 << unitShift));
    const issueCycle = this.bookWithPriority(loser, cycle + 1, lost.unitShift);
    const doneCycle = doneIfIssuedAt(lost, issueCycle);
    lost.issueCycle = issueCycle;
    this.delay(loser, lost, doneCycle, Counter.UnitStall);
    return true;
  }

  /** Passes over cycles that have no room, four at a time, but not over `endCycle`. Queues can be thousands long. */
  @inline
  private skipFullCycles(fromCycle: i32, endCycle: i32, addedLoad: i32): i32 {
    let cycle = fromCycle;
    while (cycle <= endCycle - 4 && (cycle & CALENDAR_MASK) <= CALENDAR_CYCLES - 4) {
      const loads = i32x4.add(v128.load(this.slot(cycle), IssueCalendar.LOADS), i32x4.splat(addedLoad));
      if (!i32x4.all_true(v128.and(loads, i32x4.splat(OVERFLOW)))) break;
      cycle += 4;
    }
    return cycle;
  }

  private release(record: Record): void {
    const cycle = record.issueCycle;
    this.add(cycle, -(ISSUE_SLOT | (1 << record.unitShift)));
    for (let at: usize = 0; at < IssueCalendar.LOADS; at += 4) {
      store<i32>(changetype<usize>(this) + at, min(load<i32>(changetype<usize>(this) + at), cycle));
    }
  }

  @inline
  private isFull(cycle: i32, addedLoad: i32): bool {
    return ((load<i32>(this.slot(cycle), IssueCalendar.LOADS) + addedLoad) & OVERFLOW) !== 0;
  }

  @inline
  private add(cycle: i32, addedLoad: i32): void {
    store<i32>(this.slot(cycle), load<i32>(this.slot(cycle), IssueCalendar.LOADS) + addedLoad, IssueCalendar.LOADS);
  }

  @inline
  private slot(cycle: i32): usize {
    return changetype<usize>(this) + ((cycle & CALENDAR_MASK) << 2);
  }
}

/** The hot loop names the calendar by this constant, which saves it a register. */
export const CALENDAR_ADDRESS = memory.data(CALENDAR_BYTES, 64);
export const calendar = IssueCalendar.at(CALENDAR_ADDRESS);
calendar.clear(0, CALENDAR_CYCLES);
