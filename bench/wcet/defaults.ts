export const DEFAULT_REPEATS = 3;
/** 1,000 of the paper's ticks. */
export const DEFAULT_MAX_CYCLES = 250_000_000;
/** Whole benchmarks run far longer than a job of a task set. */
export const DEFAULT_MAX_CALL_CYCLES = 10_000_000_000;
/** It ends the measurement of a control loop, which would call for ever. */
export const DEFAULT_MAX_CALLS = 100_000;
