import type { Context } from "./context.js";

/** 32 general and 32 double registers, and Hi, Lo, the PC and FCSR. */
export const CONTEXT_BYTES = 32 * 4 + 32 * 8 + 4 * 4;

/** The on-chip store of contexts that no thread holds. The one that has waited longest goes to memory. */
export class ContextCache {
  /** In order of arrival. */
  private readonly parked: Set<Context>;

  constructor(
    private readonly entries: number,
    contexts: readonly Context[],
  ) {
    // Context 0 starts on thread 0, and takes no entry.
    this.parked = new Set(contexts.slice(1, entries + 1));
  }

  /** Takes a context out. Returns how many contexts that moves over the memory bus. */
  take(context: Context): number {
    return this.parked.delete(context) ? 0 : 1;
  }

  /** Puts a context in. Returns how many contexts that moves over the memory bus. */
  park(context: Context): number {
    this.parked.add(context);
    if (this.parked.size <= this.entries) return 0;
    this.parked.delete(this.parked.values().next().value as Context);
    return 1;
  }
}
