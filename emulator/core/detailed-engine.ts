import { Capacity } from "../memory/block.js";
import type { Chip } from "./chip.js";
import type { Context } from "./context.js";
import type { Engine, InstructionObserver } from "./engine.js";
import type { HardwareThread } from "./threads.js";

/** The pipeline counts cycles from an epoch that moves on by this much, so that they fit 28 bits. Its rings divide it. */
const EPOCH_CYCLES = 2 ** 24;

/** The reference engine: every instruction goes through the pipeline of assembly/pipeline.ts. */
export class DetailedEngine implements Engine {
  /** The cycle that the core calls 0. */
  epochCycle = 0;

  constructor(
    private readonly chip: Chip,
    observer?: InstructionObserver,
  ) {
    if (!observer) return;
    chip.core.observeInstructions();
    chip.observe = (index, instruction, commitDelayCycles) => {
      const context = chip.contexts[index];
      observer(context, context.code.addressOf(instruction), this.epochCycle + commitDelayCycles);
    };
  }

  advance(untilCycle: number): HardwareThread | undefined {
    const { core, clock, threads } = this.chip;
    // The pipeline's clock has stood still for as long as the fast engine ran without it.
    clock.cycle = this.epochCycle + core.pipelineCycle();
    while (clock.cycle < untilCycle) {
      if (clock.cycle - this.epochCycle >= 2 * EPOCH_CYCLES) this.moveEpoch();
      const paused = core.runCycles(Math.min(untilCycle, clock.cycle + Capacity.CallCycles) - this.epochCycle);
      clock.cycle = this.epochCycle + core.pipelineCycle();
      if (paused >= 0) return threads[paused];
    }
    return undefined;
  }

  threadChanged(thread: HardwareThread): void {
    const { core, threads } = this.chip;
    const { index, context, targetIpc } = thread;
    for (const other of threads)
      core.rankThread(other.index, other.priority, other.outrankingThreads, other.outrankedThreads);
    this.passHold(thread);
    if (context && thread.isRunning)
      core.runThread(index, context.placement.block, targetIpc === 0 ? 0 : 1 / targetIpc);
    else core.stopThread(index);
  }

  transferLines(thread: HardwareThread, lines: number): number {
    return this.epochCycle + this.chip.core.transferLines(thread.index, lines);
  }

  runOffClock(context: Context, maxInstructions: number): number {
    return context.interpretOffClock(maxInstructions);
  }

  private passHold({ index, heldUntilCycle, holdReason }: HardwareThread): void {
    const untilCycle = Math.min(Math.max(heldUntilCycle - this.epochCycle, 0), 4 * EPOCH_CYCLES);
    this.chip.core.holdThread(index, untilCycle, holdReason);
  }

  private moveEpoch(): void {
    this.epochCycle += EPOCH_CYCLES;
    this.chip.core.moveEpoch(EPOCH_CYCLES);
    for (const thread of this.chip.threads) this.passHold(thread);
  }
}
