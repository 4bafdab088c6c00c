import { createHistogram } from "node:perf_hooks";
import { setImmediate, setTimeout } from "node:timers/promises";

/** Timers fire a millisecond or so late, so the last stretch is spent polling. */
const POLLING_MS = 2;
/** Keeps a wait for a slow tick short enough to notice that the run has ended. */
const LONGEST_SLEEP_MS = 50;
const NANOSECONDS_PER_MS = 1e6;

/** How long after it was due each tick began, to three digits. */
export interface Lateness {
  readonly tickMs: number;
  readonly medianMs: number;
  readonly p99Ms: number;
  readonly maxMs: number;
  /** Ticks that began when the next was already due. */
  readonly ticksBehind: number;
  /** How far the schedule was moved during the warm-up, whose ticks the figures above leave out. */
  readonly warmUpSlipMs: number;
}

/**
 * Tick t is due t + 1 periods after the pacer is made. A late tick does not move later ones, so lateness adds up,
 * except in the warm-up, while the engine compiles: a late tick there moves the whole schedule.
 */
export class Pacer {
  private readonly startMs = performance.now();
  private readonly histogram = createHistogram();
  private ticksBehind = 0;
  private warmUpSlipMs = 0;

  constructor(
    readonly tickMs: number,
    private readonly warmUpTicks: number,
  ) {}

  /** On the clock of `performance.now`. */
  dueMs(tick: number): number {
    return this.startMs + this.warmUpSlipMs + (tick + 1) * this.tickMs;
  }

  /** Always lets input and output through, even when the tick is overdue. False if `isOver` ended the wait. */
  async waitFor(tick: number, isOver: () => boolean): Promise<boolean> {
    const dueMs = this.dueMs(tick);
    do {
      const sleepMs = Math.min(dueMs - performance.now() - POLLING_MS, LONGEST_SLEEP_MS);
      await (sleepMs >= 1 ? setTimeout(sleepMs) : setImmediate());
      if (isOver()) return false;
    } while (performance.now() < dueMs);
    const lateMs = performance.now() - dueMs;
    if (tick < this.warmUpTicks) this.warmUpSlipMs += lateMs;
    else this.record(lateMs);
    return true;
  }

  lateness(): Lateness {
    const { tickMs, histogram, ticksBehind, warmUpSlipMs } = this;
    const [medianMs, p99Ms, maxMs] = [50, 99, 100].map((percent) => histogram.percentile(percent) / NANOSECONDS_PER_MS);
    return { tickMs, medianMs, p99Ms, maxMs, ticksBehind, warmUpSlipMs };
  }

  private record(lateMs: number): void {
    this.histogram.record(Math.max(1, Math.round(lateMs * NANOSECONDS_PER_MS)));
    if (lateMs >= this.tickMs) this.ticksBehind++;
  }
}
