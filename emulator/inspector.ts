import type { Context } from "./core/context.js";
import type { InstructionObserver } from "./core/engine.js";

/**
 * Follows every instruction, on the clock and off it, and changes no timing. The interpreter runs ahead of the
 * pipeline, so an instruction is first announced, and some hundreds of instructions later timed.
 */
export interface Inspector {
  /** The registers and memory are as the instruction finds them. It may yet fault. */
  announce(context: Context, index: number, isInDelaySlot: boolean): void;
  readonly onInstruction: InstructionObserver;
  /** That many announced instructions have run off the clock. */
  onOffClock(context: Context, instructions: number): void;
  /** The context's system call, return or fault has taken effect, and nothing of it is left to time. */
  onPauseEnd(context: Context): void;
}
