/** What a booking is for; `sequence` is -1 when no instruction waits for it. */
export type DelayListener = (thread: number, sequence: number, delayCycles: number) => void;

const enum Booking {
  Start,
  Thread,
  Sequence,
  Stride,
}

/** Something that serves one request at a time, for a fixed time each: the memory bus, or a divider. */
export class SerialResource {
  /** Bookings in order of their start, in [first, end). */
  private bookings = new Int32Array(1024 * Booking.Stride);
  private first = 0;
  private end = 0;

  constructor(
    private readonly serviceCycles: number,
    private readonly onDelay: DelayListener,
  ) {}

  /** The first cycle from `cycle` on at which a request fits between the bookings of threads outside the mask. */
  firstGap(cycle: number, ignoredThreads: number): number {
    const { bookings, serviceCycles } = this;
    let start = cycle;
    for (let at = this.first; at < this.end && bookings[at] < start + serviceCycles; at += Booking.Stride) {
      const isIgnored = (ignoredThreads >> bookings[at + Booking.Thread]) & 1 && bookings[at] >= cycle;
      if (!isIgnored && bookings[at] + serviceCycles > start) start = bookings[at] + serviceCycles;
    }
    return start;
  }

  /** Books the first gap from `cycle` on, and returns its start. Outranked threads whose turn has not begun give way. */
  book(now: number, cycle: number, thread: number, sequence: number, outrankedThreads: number): number {
    while (this.first < this.end && this.bookings[this.first] + this.serviceCycles <= now) this.first += Booking.Stride;
    const start = this.firstGap(cycle, outrankedThreads);
    if (outrankedThreads === 0) this.insert(start, thread, sequence);
    else this.displace(start, thread, sequence);
    return start;
  }

  rebase(deltaCycles: number): void {
    for (let at = this.first; at < this.end; at += Booking.Stride) {
      this.bookings[at] = Math.max(this.bookings[at] - deltaCycles, -this.serviceCycles);
    }
  }

  /** Each booking that the new one overlaps moves to the next gap. */
  private displace(start: number, thread: number, sequence: number): void {
    const overlapped = this.findOverlap(start);
    if (overlapped < 0) {
      this.insert(start, thread, sequence);
      return;
    }
    const { bookings } = this;
    const oldStart = bookings[overlapped];
    const loser = bookings[overlapped + Booking.Thread];
    const loserSequence = bookings[overlapped + Booking.Sequence];
    bookings.copyWithin(overlapped, overlapped + Booking.Stride, this.end);
    this.end -= Booking.Stride;
    this.displace(start, thread, sequence);
    const newStart = this.firstGap(oldStart, 0);
    this.insert(newStart, loser, loserSequence);
    if (loserSequence >= 0) this.onDelay(loser, loserSequence, newStart - oldStart);
  }

  private findOverlap(start: number): number {
    for (let at = this.first; at < this.end; at += Booking.Stride) {
      if (Math.abs(this.bookings[at] - start) < this.serviceCycles) return at;
    }
    return -1;
  }

  private insert(start: number, thread: number, sequence: number): void {
    if (this.end === this.bookings.length) this.makeRoom();
    const { bookings } = this;
    let at = this.end;
    for (; at > this.first && bookings[at - Booking.Stride] > start; at -= Booking.Stride) {
      for (let field = 0; field < Booking.Stride; field++) bookings[at + field] = bookings[at - Booking.Stride + field];
    }
    bookings[at] = start;
    bookings[at + Booking.Thread] = thread;
    bookings[at + Booking.Sequence] = sequence;
    this.end += Booking.Stride;
  }

  private makeRoom(): void {
    const live = this.bookings.subarray(this.first, this.end);
    if (2 * live.length > this.bookings.length) this.bookings = new Int32Array(2 * this.bookings.length);
    this.bookings.set(live);
    this.first = 0;
    this.end = live.length;
  }
}
