import { FILLERS } from "../../runtime/runs/defaults.js";

/** Heavy inputs and high loads: with less, hardly a job is dropped on any engine. */
const SHARED = { engine: "fast", inputs: { mean: 700, sd: 200 }, sets: 2, ticks: 500 } as const;

export const DEPARTURE_DEFAULTS = {
  ...SHARED,
  policies: ["dmc", "mc", "guarded"],
  utilizations: [0.9, 1],
  filler: "filler",
} as const;

export const SCALING_DEFAULTS = {
  ...SHARED,
  policies: ["dmc"],
  utilizations: [0.9],
  fillers: FILLERS,
  scales: [0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3],
} as const;

/** The sets and the figures of all runs are held in memory. */
export const MAX_SETS = 1000;
