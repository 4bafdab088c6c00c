import type { Context } from "./context.js";
import type { HardwareThread } from "./threads.js";

/** Called for each instruction, in program order, once `context.counters` includes it and its stalls. */
export type InstructionObserver = (context: Context, address: number, commitCycle: number) => void;

/** Runs the hardware threads and keeps the clock. Whatever pauses a context is left to the caller. */
export interface Engine {
  /** Advances the clock to `untilCycle`, or to the moment that a thread reaches its context's pause: that thread is returned. */
  advance(untilCycle: number): HardwareThread | undefined;
  /** The thread has started, stopped, or had its priority, target or hold changed; ranks are up to date. */
  threadChanged(thread: HardwareThread): void;
  /** Books the memory bus for some lines, from now. Returns the cycle at which the last has arrived. */
  transferLines(thread: HardwareThread, lines: number): number;
  /** Runs a context without time passing, until it pauses or has run about `maxInstructions`. Returns how many it ran. */
  runOffClock(context: Context, maxInstructions: number): number;
}
