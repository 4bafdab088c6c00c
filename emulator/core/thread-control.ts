import type { Chip } from "./chip.js";
import { type Context, ContextState } from "./context.js";
import { CONTEXT_BYTES, ContextCache } from "./context-cache.js";
import { Counter } from "./counter.js";
import type { Engine } from "./engine.js";
import { type HardwareThread, rankThreads } from "./threads.js";

/** Starts, stops and swaps hardware threads, for the kernel's instructions and for the host alike. */
export class ThreadControl {
  private readonly contextCache: ContextCache;

  constructor(
    private readonly chip: Chip,
    private readonly engine: Engine,
  ) {
    this.contextCache = new ContextCache(chip.machine.contextCacheEntries, chip.contexts);
  }

  threadOf(context: Context): HardwareThread | undefined {
    for (const thread of this.chip.threads) if (thread.context === context) return thread;
    return undefined;
  }

  /** A thread whose context has ended, or that has none, stays stopped. */
  run(thread: HardwareThread): void {
    if (thread.isRunning || thread.context?.state !== ContextState.Ready) return;
    thread.setRunning(true, this.chip.clock);
    this.changed(thread);
  }

  stop(thread: HardwareThread): void {
    if (!thread.isRunning) return;
    thread.setRunning(false, this.chip.clock);
    this.changed(thread);
  }

  changed(thread: HardwareThread): void {
    rankThreads(this.chip.threads);
    this.engine.threadChanged(thread);
  }

  /** Gives a stopped thread a context that is not running. Returns how many contexts that moves over the memory bus. */
  place(thread: HardwareThread, context: Context): number {
    const previous = this.threadOf(context);
    if (previous === thread) return 0;
    previous?.hold(undefined);
    const reads = previous ? 0 : this.contextCache.take(context);
    const writes = thread.context ? this.contextCache.park(thread.context) : 0;
    thread.hold(context);
    return reads + writes;
  }

  /** `place`, at its cost: both the thread and the one that asked wait for it. */
  swap(caller: HardwareThread, thread: HardwareThread, context: Context): void {
    this.move(this.place(thread, context), caller, thread);
  }

  /** Brings a context into the context cache ahead of its swap, at the same cost. */
  fetch(caller: HardwareThread, context: Context): void {
    if (!this.threadOf(context)) this.move(this.contextCache.take(context) + this.contextCache.park(context), caller);
  }

  /** Brings in the line of a context's code at `address`, if it has one. On the clock, the caller waits for it. */
  fillCode(caller: HardwareThread | undefined, context: Context, address: number): void {
    const index = context.code.indexOf(address);
    const hasMissed =
      index < context.code.length && this.chip.core.fillCode(context.placement.block, index, caller?.index ?? 0);
    if (!hasMissed || !caller) return;
    caller.holdUntil(this.engine.transferLines(caller, 1), Counter.InstructionMissStall);
    this.engine.threadChanged(caller);
  }

  private move(contexts: number, caller: HardwareThread, receiver?: HardwareThread): void {
    const { cacheLineBytes, contextSwapCycles } = this.chip.machine;
    const lines = contexts * Math.ceil(CONTEXT_BYTES / cacheLineBytes);
    const endCycle =
      (lines === 0 ? this.chip.clock.cycle : this.engine.transferLines(caller, lines)) + contextSwapCycles;
    receiver?.holdUntil(endCycle, Counter.SystemStall);
    caller.holdUntil(endCycle, Counter.SystemStall);
    this.engine.threadChanged(caller);
  }
}
