import { Counter } from "../counter";
import { calendar } from "./issue-calendar";
import { Window, windowOf } from "./window";

/** More than full windows can book, with a write-back for each miss. */
const CAPACITY = 4096;

@unmanaged
class Booking {
  startCycle!: i32;
  thread!: i32;
  sequence!: i32;
  isAwaited!: bool;
}

/** Something that serves one request at a time, for a fixed time each: the memory bus, or a divider. */
export class SerialResource {
  /** A ring of bookings, in order of their start, in [first, end). */
  private readonly bookings: usize = heap.alloc(CAPACITY << 4);
  private first: i32 = 0;
  private end: i32 = 0;

  constructor(
    private readonly serviceCycles: i32,
    private readonly stall: Counter,
  ) {}

  /** The first cycle from `cycle` on at which a request fits. Bookings of `ignoredThreads` count only once begun. */
  firstGap(cycle: i32, ignoredThreads: i32): i32 {
    let start = cycle;
    for (let at = this.first; at !== this.end; at++) {
      const booking = this.booking(at);
      if (booking.startCycle >= start + this.serviceCycles) break;
      const isIgnored = (ignoredThreads >> booking.thread) & i32(booking.startCycle >= cycle);
      start = select(start, max(start, booking.startCycle + this.serviceCycles), isIgnored);
    }
    return start;
  }

  /**
   * Books the first gap from `cycle` on for the window's next instruction, or for none unless `isAwaited`, and returns
   * its start. Bookings of outranked threads that it overlaps move to later gaps.
   */
  book(window: Window, now: i32, cycle: i32, isAwaited: bool): i32 {
    while (this.first !== this.end && this.booking(this.first).startCycle + this.serviceCycles <= now) this.first++;
    const start = this.firstGap(cycle, window.outrankedThreads);
    if (window.outrankedThreads === 0) this.insert(start, window.thread, window.sequence, isAwaited);
    else this.displace(start, window, isAwaited);
    return start;
  }

  rebase(deltaCycles: i32): void {
    for (let at = this.first; at !== this.end; at++) {
      this.booking(at).startCycle = max(this.booking(at).startCycle - deltaCycles, -this.serviceCycles);
    }
  }

  private displace(start: i32, winner: Window, isAwaited: bool): void {
    let at = this.first;
    while (at !== this.end && abs(this.booking(at).startCycle - start) >= this.serviceCycles) at++;
    if (at === this.end) {
      this.insert(start, winner.thread, winner.sequence, isAwaited);
      return;
    }
    const oldStart = this.booking(at).startCycle;
    const thread = this.booking(at).thread;
    const sequence = this.booking(at).sequence;
    const wasAwaited = this.booking(at).isAwaited;
    for (this.end--; at !== this.end; at++) this.copy(at, at + 1);
    this.displace(start, winner, isAwaited);
    const newStart = this.firstGap(oldStart, 0);
    this.insert(newStart, thread, sequence, wasAwaited);
    if (wasAwaited) calendar.delay(windowOf(thread), sequence, newStart - oldStart, this.stall);
  }

  private insert(start: i32, thread: i32, sequence: i32, isAwaited: bool): void {
    let at = this.end++;
    for (; at !== this.first && this.booking(at - 1).startCycle > start; at--) this.copy(at, at - 1);
    const booking = this.booking(at);
    booking.startCycle = start;
    booking.thread = thread;
    booking.sequence = sequence;
    booking.isAwaited = isAwaited;
  }

  @inline
  private copy(to: i32, from: i32): void {
    memory.copy(changetype<usize>(this.booking(to)), changetype<usize>(this.booking(from)), 16);
  }

  @inline
  private booking(at: i32): Booking {
    return changetype<Booking>(this.bookings + ((at & (CAPACITY - 1)) << 4));
  }
}
