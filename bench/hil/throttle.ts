import type { Pacer } from "./pacer.js";

/** Once a tick is due, the plant is heard for at most this share of a tick's length, so that the run can catch up. */
const OVERDUE_SHARE = 0.25;
/** A longer line counts as several commands. */
const COMMAND_BYTES = 4096;

/** Keeps a plant that sends without pause from holding up a paced run. What is not read waits in the plant's pipe. */
export class Throttle {
  /** Ticks before which reading had to stop. */
  heldTicks = 0;
  private commands = 0;
  private tick = 0;
  private lastStepMs = performance.now();
  private resume?: () => void;

  /** `freeCommands` are read before each tick, however late that is. */
  constructor(
    private readonly pacer: Pacer,
    private readonly freeCommands: number,
  ) {}

  /** Await it after each line. */
  pass(lengthBytes: number): Promise<void> | undefined {
    const { pacer } = this;
    const limitMs = Math.max(pacer.dueMs(this.tick), this.lastStepMs + OVERDUE_SHARE * pacer.tickMs);
    this.commands += 1 + Math.floor(lengthBytes / COMMAND_BYTES);
    if (this.commands < this.freeCommands || performance.now() < limitMs) return undefined;
    this.heldTicks++;
    return new Promise((resolve) => {
      this.resume = resolve;
    });
  }

  onStep(): void {
    this.tick++;
    this.commands = 0;
    this.lastStepMs = performance.now();
    this.release();
  }

  /** Lets a line that is held up pass. */
  release(): void {
    this.resume?.();
  }
}
