import type { TaskSet } from "../../tasksets/task-set.js";

export const RUN_ENGINES = ["ideal", "fast", "detailed"] as const;
export type RunEngine = (typeof RUN_ENGINES)[number];

/** The workloads that never end, and so can stand in for a task that has none. */
export const FILLERS = ["filler", "cache-thrasher"] as const;
export type Filler = (typeof FILLERS)[number];

export const DEFAULT_POLICY = "dmc";

const MIN_DEFAULT_TICKS = 200;
const MAX_DEFAULT_TICKS = 5000;

/** The file's own duration, or else long enough for two jobs of every task, within bounds. */
export function defaultTicks({ tasks, durationTicks }: TaskSet): number {
  const twoJobsTicks = Math.max(MIN_DEFAULT_TICKS, ...tasks.map(({ offset, period }) => offset + 2 * period));
  return durationTicks ?? Math.min(twoJobsTicks, MAX_DEFAULT_TICKS);
}
