import { SIGNAL_BITS, SIGNAL_MASK, Signal } from "../../kernel/signals.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { EventSink } from "./protocol.js";
import type { Responses } from "./responses.js";

/** released = finished + missed, plus dropped for lo-jobs. */
export interface JobCounts {
  released: number;
  finished: number;
  /** Includes the jobs that finished late, or were stopped for exceeding their WCET or for a trap. */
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
  private readonly single = new Int32Array(2);
  private ageTicks = 0;
  /** By task, of its current job: when it arrived, and whether it has missed and goes on. */
  private readonly arrivalTicks: number[];
  private readonly isLate: Uint8Array;

  constructor(
    private readonly taskSet: TaskSet,
    private readonly ticks: number,
    private readonly responses?: Responses,
  ) {
    this.arrivalTicks = taskSet.tasks.map(() => 0);
    this.isLate = new Uint8Array(taskSet.tasks.length);
  }

  accept(header: number, value: number): void {
    this.single[0] = header;
    this.single[1] = value;
    this.acceptAll(this.single, 0, 2, 0);
  }

  /** Takes the pairs of words in [start, end), from a kernel whose ticks count from `originTick`. */
  acceptAll(words: Int32Array, start: number, end: number, originTick: number): void {
    const { counts } = this;
    // V8 would load an import afresh each time round.
    const signalMask = SIGNAL_MASK | 0;
    const signalBits = SIGNAL_BITS | 0;
    for (let word = start | 0; word < end; word += 2) {
      const signal: Signal = words[word] & signalMask;
      // A task's index, for most signals.
      const subject = words[word] >> signalBits;
      const value = words[word + 1];
      if (signal === Signal.Switches) {
        counts.preemptions += subject;
        counts.migrations += value;
      } else if (signal === Signal.Tick) this.tick = originTick + value;
      else if (signal === Signal.Age) this.ageTicks = value;
      else if (signal > Signal.Preempt) this.countJob(signal, subject);
    }
  }

  private countJob(signal: Signal, task: number): void {
    const { criticality, deadline } = this.taskSet.tasks[task];
    if (signal === Signal.Release) {
      this.arrivalTicks[task] = this.tick - this.ageTicks;
      this.isLate[task] = 0;
      if (this.tick === this.ticks) this.responses?.addWaiting(task);
      this.ageTicks = 0;
    }
    if (this.arrivalTicks[task] + deadline > this.ticks) return;
    const { counts } = this;
    const jobs = criticality === "hi" ? counts.hi : counts.lo;
    // A late job was counted at its deadline, however it ends.
    const uncounted = 1 - this.isLate[task];
    if (signal === Signal.Release) {
      jobs.released++;
      this.responses?.addJob(task);
    } else if (signal === Signal.Finish) {
      jobs.finished += uncounted;
      this.responses?.addResponse(task, this.tick - this.arrivalTicks[task]);
    } else if (signal === Signal.Overrun) counts.hi.overran++;
    else if (signal === Signal.Drop) counts.lo.dropped += uncounted;
    else if (signal === Signal.Shortfall) counts.shortfalls++;
    else {
      jobs.missed += uncounted;
      this.responses?.addMisses(task, uncounted);
      if (signal === Signal.Late) this.isLate[task] = 1;
      if (signal === Signal.Exceed) jobs.exceeded++;
      if (signal === Signal.Trap) jobs.trapped++;
    }
  }
}
