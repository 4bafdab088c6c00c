import { RecordField } from "../../isa/decoded";
import { Counter } from "../counter";
import { calendar } from "./issue-calendar";
import { Record } from "./record";
import { IN_FLIGHT_RECORDS, Window, windowOf } from "./window";

/** More than full windows can book, with a write-back for each miss. */
const CAPACITY = 4096;
/** Odd, unlike every sequence number. */
export const NO_SEQUENCE = 1;

@unmanaged
class Booking {
  startCycle!: i32;
  thread!: i32;
  /** Of the instruction that waits for it, or NO_SEQUENCE. */
  sequence!: i32;
}

/** Something that serves one request at a time, for a fixed time each: the memory bus, or a divider. */
export class SerialResource {
  /** A ring of bookings, in order of their start, in [first, end). */
  private readonly bookings: usize = heap.alloc(CAPACITY << 4);
  private first: i32 = 0;
  private end: i32 = 0;
  /** No request fits at a cycle in [fullFromCycle, fullUntilCycle), so a long queue need not be walked. */
  private fullFromCycle: i32 = 0;
  private fullUntilCycle: i32 = 0;

  constructor(
    private readonly serviceCycles: i32,
    /** From a booking's start until its instruction's own latency begins. */
    private readonly resultCycles: i32,
    private readonly stall: Counter,
  ) {}

  /** The first cycle from `cycle` on at which a request fits. Bookings of `ignoredThreads` count only once begun. */
  @inline
  firstGap(cycle: i32, ignoredThreads: i32): i32 {
    let start = cycle;
    let at = this.first;
    if (ignoredThreads === 0 && this.isKnownFull(cycle)) {
      start = this.fullUntilCycle;
      for (at = this.end; at !== this.first && this.booking(at - 1).startCycle + this.serviceCycles > start; ) at--;
    }
    for (; at !== this.end; at++) {
      const booking = this.booking(at);
      if (booking.startCycle >= start + this.serviceCycles) break;
      const isIgnored = (ignoredThreads >> booking.thread) & i32(booking.startCycle >= cycle);
      start = select(start, max(start, booking.startCycle + this.serviceCycles), isIgnored);
    }
    return start;
  }

  /**
   * Books the first gap from `cycle` on and returns its start.
   * Bookings of outranked threads that it overlaps move to later gaps.
   */
  book(window: Window, now: i32, cycle: i32, sequence: i32): i32 {
    while (this.first !== this.end && this.booking(this.first).startCycle + this.serviceCycles <= now) this.first++;
    const start = this.firstGap(cycle, window.outrankedThreads);
    if (window.outrankedThreads === 0) {
      this.insert(start, window.thread, sequence);
      if (!this.isKnownFull(cycle)) this.fullFromCycle = cycle;
      this.fullUntilCycle = start + this.serviceCycles;
    } else {
      this.fullUntilCycle = 0;
      this.displace(start, window, sequence);
    }
    return start;
  }

  rebase(deltaCycles: i32): void {
    this.fullUntilCycle = 0;
    for (let at = this.first; at !== this.end; at++) {
      this.booking(at).startCycle = max(this.booking(at).startCycle - deltaCycles, -this.serviceCycles);
    }
  }

  private displace(start: i32, winner: Window, winnerSequence: i32): void {
    let at = this.first;
    while (at !== this.end && abs(this.booking(at).startCycle - start) >= this.serviceCycles) at++;
    if (at === this.end) {
      this.insert(start, winner.thread, winnerSequence);
      return;
    }
    const oldStart = this.booking(at).startCycle;
    const thread = this.booking(at).thread;
    const sequence = this.booking(at).sequence;
    for (this.end--; at !== this.end; at++) this.copy(at, at + 1);
    this.displace(start, winner, winnerSequence);
    const newStart = this.firstGap(oldStart, 0);
    this.insert(newStart, thread, sequence);
    const loser = windowOf(thread);
    const ageBytes = u32(loser.sequenceOf(loser.cursor) - sequence);
    if (sequence === NO_SEQUENCE || ageBytes > u32(IN_FLIGHT_RECORDS * RecordField.Bytes)) return;
    const record = Record.at(loser.cursor.address - ageBytes);
    calendar.delay(loser, record, newStart + this.resultCycles + record.latencyCycles, this.stall);
  }

  @inline
  private insert(start: i32, thread: i32, sequence: i32): void {
    let at = this.end++;
    for (; at !== this.first && this.booking(at - 1).startCycle > start; at--) this.copy(at, at - 1);
    const booking = this.booking(at);
    booking.startCycle = start;
    booking.thread = thread;
    booking.sequence = sequence;
  }

  @inline
  private isKnownFull(cycle: i32): bool {
    return cycle >= this.fullFromCycle && cycle < this.fullUntilCycle;
  }

  @inline
  private copy(to: i32, from: i32): void {
    this.booking(to).startCycle = this.booking(from).startCycle;
    this.booking(to).thread = this.booking(from).thread;
    this.booking(to).sequence = this.booking(from).sequence;
  }

  @inline
  private booking(at: i32): Booking {
    return changetype<Booking>(this.bookings + ((at & (CAPACITY - 1)) << 4));
  }
}
