import type { Clock, Context } from "./context.js";
import { Counter } from "./counter.js";
import { type Counters, newTally, readTally } from "./counters.js";

/** One of the processor's hardware threads. */
export class HardwareThread {
  context: Context | undefined;
  isRunning = false;
  priority = 0;
  /** Instructions a cycle that IPC control holds the thread to; 0 for no limit. */
  targetIpc = 0;
  /** It fetches nothing before this cycle. */
  heldUntilCycle = 0;
  holdReason = Counter.SystemStall;
  /** Masks of the running threads with a higher priority, and with a lower one. */
  outrankingThreads = 0;
  outrankedThreads = 0;
  /** The branch predictor is the thread's. While it holds a context, the live copy is in the context's block. */
  private predictor: Uint8Array | undefined;
  /** What earlier contexts counted here, less what the present one had counted when it came. */
  private readonly tallyOffset = newTally();

  constructor(readonly index: number) {}

  /** Totals over all the contexts that the thread has run. */
  get counters(): Counters {
    this.context?.countCycles();
    return readTally(this.tallyOffset.map((offset, counter) => offset + (this.context?.tally[counter] ?? 0)));
  }

  /** Replaces the context of a stopped thread. */
  hold(context: Context | undefined): void {
    if (this.context) {
      this.predictor?.set(this.context.predictor);
      this.addTally(this.context, 1);
    }
    this.context = context;
    if (context) {
      this.predictor ??= new Uint8Array(context.predictor.length);
      context.predictor.set(this.predictor);
      this.addTally(context, -1);
    }
  }

  holdUntil(cycle: number, reason: Counter): void {
    if (cycle <= this.heldUntilCycle) return;
    this.heldUntilCycle = cycle;
    this.holdReason = reason;
  }

  setRunning(isRunning: boolean, clock: Clock): void {
    const context = this.context as Context;
    context.countCycles();
    context.runningSinceCycle = isRunning ? clock.cycle : -1;
    this.isRunning = isRunning;
  }

  private addTally({ tally }: Context, sign: number): void {
    for (let counter = 0; counter < Counter.Count; counter++) this.tallyOffset[counter] += sign * tally[counter];
  }
}

/** Works out, after any change, which running threads outrank which. */
export function rankThreads(threads: readonly HardwareThread[]): void {
  for (const thread of threads) {
    thread.outrankingThreads = thread.outrankedThreads = 0;
    for (const { isRunning, priority, index } of threads) {
      if (isRunning && priority > thread.priority) thread.outrankingThreads |= 1 << index;
      if (isRunning && priority < thread.priority) thread.outrankedThreads |= 1 << index;
    }
  }
}
