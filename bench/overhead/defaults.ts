export const DEFAULT_TICKS = 200;
/** Every tick's figures are kept until the run ends. */
export const MAX_TICKS = 1_000_000;

export const GROWTH_TASK_COUNTS: readonly number[] = [7, 14, 32, 64, 128, 256];
export const DEFAULT_GROWTH_TICKS = 20;
