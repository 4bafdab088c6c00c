import type { RunEngine } from "../../runtime/runs/defaults.js";

export const DEFAULT_POLICIES = ["dmc", "mc"] as const;

/** Stands among the policies of a sweep with `--bound`. */
export const BOUND = "bound";

/** 40%, 45%, ... 110%. */
export const PAPER_UTILIZATIONS: readonly number[] = Array.from({ length: 15 }, (_, step) => (40 + 5 * step) / 100);

/** The paper's 100 sets of 5,000 ticks would take the emulator hours on `fast`, and weeks on `detailed`. */
export const DEFAULT_SIZES: Readonly<Record<RunEngine, { readonly sets: number; readonly ticks: number }>> = {
  ideal: { sets: 100, ticks: 5000 },
  fast: { sets: 2, ticks: 500 },
  detailed: { sets: 1, ticks: 200 },
};

/** Over all utilizations. A sweep keeps one bit for each. */
export const MAX_SETS = 1_000_000_000;
export const MAX_SHARDS = 100_000;
