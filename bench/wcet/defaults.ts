export const DEFAULT_REPEATS = 3;
/** 1,000 of the paper's ticks. */
export const DEFAULT_MAX_CYCLES = 250_000_000;
