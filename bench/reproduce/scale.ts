/** How much of each experiment `reproduce` runs. */
import { DEFAULT_GROWTH_TICKS, DEFAULT_TICKS } from "../overhead/defaults.js";
import { DEFAULT_SIZES } from "../sweep/defaults.js";
import { PAPER_SIZES } from "../wcet/catalogue.js";
import { DEFAULT_REPEATS } from "../wcet/defaults.js";

interface Sample {
  readonly sets: number;
  readonly ticks: number;
}

export interface Scale {
  readonly wcet: { readonly sizes: readonly number[]; readonly repeats: number; readonly sensitivity: boolean };
  /** Of the whole job, on each machine, with one input for each thread. */
  readonly wholeJobSizes: readonly number[];
  readonly kernel: { readonly ticks: number; readonly growth: readonly number[]; readonly growthTicks: number };
  readonly sweep: Sample;
  /** The first sets of the sweep, cut short, for mc-adapt and the bound. */
  readonly bound: Sample;
  readonly executed: Sample;
  readonly scaling: Sample;
}

export const FULL_SCALE: Scale = {
  wcet: { sizes: PAPER_SIZES, repeats: DEFAULT_REPEATS, sensitivity: true },
  kernel: { ticks: DEFAULT_TICKS, growth: [7, 32, 256], growthTicks: DEFAULT_GROWTH_TICKS },
  wholeJobSizes: [50, 100, 250, 400, 550, 700, 850, 1000],
  sweep: DEFAULT_SIZES.ideal,
  bound: { sets: 20, ticks: 500 },
  executed: { sets: 1, ticks: 100 },
  scaling: { sets: 1, ticks: 100 },
};

/** Enough to see that everything works, and too little to judge the paper by. */
export const QUICK_SCALE: Scale = {
  wcet: { sizes: [50, 250, 500], repeats: 1, sensitivity: false },
  kernel: { ticks: 30, growth: [7, 32], growthTicks: 3 },
  wholeJobSizes: [50, 100, 250],
  sweep: { sets: 5, ticks: 500 },
  bound: { sets: 1, ticks: 100 },
  executed: { sets: 1, ticks: 40 },
  scaling: { sets: 1, ticks: 30 },
};
