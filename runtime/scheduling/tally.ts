import { SIGNAL_BITS, SIGNAL_MASK, Signal } from "../../kernel/signals.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { EventSink } from "./protocol.js";

/** released = finished + missed, plus dropped for lo-jobs. */
export interface JobCounts {
  released: number;
  finished: number;
  /** Includes the jobs that were stopped for exceeding their WCET or for a trap. */
  missed: number;
  exceeded: number;
  trapped: number;
}

/** Jobs count only if they are due within the run. Pre-emptions and migrations count over the whole run. */
export interface Counts {
  readonly hi: JobCounts & { overran: number };
  readonly lo: JobCounts & { dropped: number };
  /** An unfinished job lost its thread. */
  preemptions: number;
  /** A job went on running on another thread than it last had. */
  migrations: number;
  /** Overruns for which the policy could not free enough slots. */
  shortfalls: number;
}

const NO_THREAD = 0;

/** Counts jobs from the kernel's events. Allocates nothing while it runs. */
export class Tally implements EventSink {
  readonly counts: Counts = {
    hi: { released: 0, finished: 0, missed: 0, exceeded: 0, trapped: 0, overran: 0 },
    lo: { released: 0, finished: 0, missed: 0, exceeded: 0, trapped: 0, dropped: 0 },
    preemptions: 0,
    migrations: 0,
    shortfalls: 0,
  };
  private tick = 0;
  private readonly lastThreads: Int32Array;
  /** By task: 1 if its current job is due within the run. */
  private readonly counted: Uint8Array;

  constructor(
    private readonly taskSet: TaskSet,
    private readonly ticks: number,
  ) {
    this.lastThreads = new Int32Array(taskSet.tasks.length);
    this.counted = new Uint8Array(taskSet.tasks.length);
  }

  accept(header: number, value: number): void {
    const signal: Signal = header & SIGNAL_MASK;
    const task = header >>> SIGNAL_BITS;
    if (signal === Signal.Run) {
      const last = this.lastThreads[task];
      this.counts.migrations += Number(last !== value) & Number(last !== NO_THREAD);
      this.lastThreads[task] = value;
    } else if (signal === Signal.Preempt) this.counts.preemptions++;
    else if (signal === Signal.Tick) this.tick = value;
    else if (signal > Signal.Operand) this.countJob(signal, task);
  }

  private countJob(signal: Signal, task: number): void {
    const { criticality, deadline } = this.taskSet.tasks[task];
    if (signal === Signal.Release) {
      this.lastThreads[task] = NO_THREAD;
      this.counted[task] = Number(this.tick + deadline <= this.ticks);
    }
    if (this.counted[task] === 0) return;
    const { counts } = this;
    const jobs = criticality === "hi" ? counts.hi : counts.lo;
    if (signal === Signal.Release) jobs.released++;
    else if (signal === Signal.Finish) jobs.finished++;
    else if (signal === Signal.Overrun) counts.hi.overran++;
    else if (signal === Signal.Drop) counts.lo.dropped++;
    else if (signal === Signal.Shortfall) counts.shortfalls++;
    else {
      jobs.missed++;
      if (signal === Signal.Exceed) jobs.exceeded++;
      if (signal === Signal.Trap) jobs.trapped++;
    }
  }
}
