/** What the computer that we run on offers. */
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";

/** A host thread reserves this much address space: its heap and code, the compiler's memory or an emulator's. */
const THREAD_ADDRESS_BYTES = 2.5 * 2 ** 30;

/** Settles once the event loop has served what was waiting. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** What `ulimit -v` allows. Only Linux enforces it. */
export function addressSpaceLimitBytes(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** By default one for each core, and never more than fit beside the main thread. */
export function hostThreads(wanted = availableParallelism()): number {
  return Math.max(1, Math.min(wanted, Math.floor(addressSpaceLimitBytes() / THREAD_ADDRESS_BYTES) - 1));
}
