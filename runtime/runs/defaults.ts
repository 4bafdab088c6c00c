export const RUN_ENGINES = ["ideal", "fast", "detailed"] as const;
export type RunEngine = (typeof RUN_ENGINES)[number];

/** The workloads that never end, and so can stand in for a task that has none. */
export const FILLERS = ["filler", "cache-thrasher"] as const;
export type Filler = (typeof FILLERS)[number];

export const DEFAULT_POLICY = "dmc";
