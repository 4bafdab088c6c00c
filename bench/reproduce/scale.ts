/** How much of each experiment `reproduce` runs. */
import { DEFAULT_GROWTH_TICKS, DEFAULT_TICKS, GROWTH_TASK_COUNTS } from "../overhead/defaults.js";
import { DEFAULT_SIZES } from "../sweep/defaults.js";
import { PAPER_SIZES } from "../wcet/catalogue.js";
import { DEFAULT_REPEATS } from "../wcet/defaults.js";

interface Sample {
  readonly sets: number;
  readonly ticks: number;
}

export interface Scale {
  readonly wcet: { readonly sizes: readonly number[]; readonly repeats: number; readonly sensitivity: boolean };
  readonly kernel: { readonly ticks: number; readonly growth: readonly number[]; readonly growthTicks: number };
  readonly sweep: Sample;
  readonly executed: Sample;
  readonly scaling: Sample;
}

export const FULL_SCALE: Scale = {
  wcet: { sizes: PAPER_SIZES, repeats: DEFAULT_REPEATS, sensitivity: true },
  kernel: { ticks: DEFAULT_TICKS, growth: GROWTH_TASK_COUNTS, growthTicks: DEFAULT_GROWTH_TICKS },
  sweep: DEFAULT_SIZES.ideal,
  executed: { sets: 2, ticks: 200 },
  scaling: { sets: 1, ticks: 200 },
};

/** Enough to see that everything works, and too little to judge the paper by. */
export const QUICK_SCALE: Scale = {
  wcet: { sizes: [50, 250, 500], repeats: 1, sensitivity: false },
  kernel: { ticks: 30, growth: [7, 32], growthTicks: 3 },
  sweep: { sets: 5, ticks: 500 },
  executed: { sets: 1, ticks: 40 },
  scaling: { sets: 1, ticks: 30 },
};
