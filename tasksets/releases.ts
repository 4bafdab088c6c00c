/** When a task's jobs arrive and are released, where that does not depend on the schedule. */
import { deriveSeed } from "../support/random.js";
import type { Task } from "./task-set.js";

/** Keeps the jitter apart from other users of the same seed. */
const JITTER_STREAM = 0x6a6974;

/** Infinity for a job that never comes, or that comes `after` another. */
export function arrivalTick({ releases, after, offset, period }: Task, job: number): number {
  if (after !== undefined) return Infinity;
  return releases ? (releases[job] ?? Infinity) : offset + job * period;
}

/** Uniform from 0 to the task's jitter. It depends on neither the policy nor the engine. */
export function releaseDelay({ jitter }: Task, seed: number, taskIndex: number, job: number): number {
  return jitter ? Math.floor(((deriveSeed(seed, JITTER_STREAM, taskIndex, job) >>> 0) / 2 ** 32) * (jitter + 1)) : 0;
}

/** Its releases reach the kernel through the release device. */
export function isSporadic({ releases, jitter, after }: Task): boolean {
  return releases !== undefined || jitter !== undefined || after !== undefined;
}
