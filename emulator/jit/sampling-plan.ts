import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";

/** How long the pipeline runs for one sample, and for one look at which code is hot. */
export const STRETCH_CYCLES = 8192;
/** Compiling anything takes about as long as the pipeline takes over this many instructions. */
const EXACT_INSTRUCTIONS = 1_000_000;
/** A job's cold start is not left to the model, whose samples come from its steady state. */
const JOB_START_CYCLES = 16384;

/**
 * Before a sample the pipeline must fill. Threads that get in each other's way also push each other into better places, which
 * takes far longer and happens only on the pipeline. The more the model errs, the more of that it is missing.
 */
const MIN_WARM_UP_CYCLES = 1024;
const MAX_WARM_UP_CYCLES = 65536;
const SMALL_ERROR = 0.03;
const LARGE_ERROR = 0.15;
/** Of the model's time before it. */
const MAX_WARM_UP_SHARE = 1 / 16;

/** The model takes over below the first share of instructions that are not compiled, and gives way above the second. */
const WARM_SHARE = 0.15;
const COLD_SHARE = 0.3;
/** A share is judged over this many instructions. */
const REVIEW_INSTRUCTIONS = 4096;

/** The model's time between samples, in stretches. It grows while the code stays the same. */
const MIN_GAP = 2;
const MAX_GAP = 4000;
const GAP_GROWTH = 1.08;
/** So intervals grow only in long runs, where the host gains by it. */
const MIN_INTERVALS_IN_GAP = 64;
export const MAX_INTERVAL_CYCLES = 65536;
/** Its multiples spread evenly and never repeat, so the samples fall into step with no loop and no tick. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Decides what the pipeline times and what the model does. It looks only at the guests, so runs repeat exactly. */
export class SamplingPlan {
  private exactInstructions = EXACT_INSTRUCTIONS;
  /** Whether too much of what runs is not compiled. */
  isCold = true;
  private instructions = 0;
  private coldInstructions = 0;
  /** The pipeline goes on until then, and takes a sample, after which the model takes over. */
  sampleCycle = 0;
  private gap = MIN_GAP;
  private samples = 0;
  private warmUpCycles = MIN_WARM_UP_CYCLES;
  /** What is left of the model's time before the next sample. */
  modelCycles = 0;

  /** The model's longest interval. Beyond a sample's length, it evens out more bursts than the correction allows for. */
  get intervalCycles(): number {
    return Math.min(STRETCH_CYCLES * Math.ceil(this.gap / MIN_INTERVALS_IN_GAP), MAX_INTERVAL_CYCLES);
  }

  /** While this lasts, the engine is the detailed one and nothing more. */
  isExactStart(contexts: readonly Context[]): boolean {
    if (this.exactInstructions === 0) return false;
    const instructions = contexts.reduce((sum, { tally }) => sum + tally[Counter.Instructions], 0);
    if (instructions >= this.exactInstructions) this.exactInstructions = 0;
    return this.exactInstructions > 0;
  }

  /** Some instructions have run, on either. */
  noteRun(instructions: number, coldInstructions: number): void {
    this.instructions += instructions;
    this.coldInstructions += coldInstructions;
    if (this.instructions < REVIEW_INSTRUCTIONS) return;
    const wasCold = this.isCold;
    this.isCold = this.coldInstructions > (wasCold ? WARM_SHARE : COLD_SHARE) * this.instructions;
    this.instructions = this.coldInstructions = 0;
    if (!this.isCold || wasCold) return;
    this.modelCycles = 0;
    this.gap = Math.max(this.gap / 2, MIN_GAP);
  }

  /** Each job is sampled through all its phases. Otherwise, in a series of jobs, only their starts would be. */
  noteJobStart(cycle: number): void {
    this.gap = MIN_GAP;
    this.sampleCycle = cycle + JOB_START_CYCLES;
    this.modelCycles = 0;
  }

  /** The pipeline takes the model's time too, up to the next sample. */
  keepOnPipeline(cycle: number): void {
    this.sampleCycle = cycle + Math.ceil(this.modelCycles);
  }

  noteHandOver(cycle: number): void {
    this.sampleCycle = Math.max(this.sampleCycle, cycle + this.warmUpCycles);
  }

  /** `error` is the share by which the model's times now need correcting. */
  noteSample(error: number): void {
    this.modelCycles = this.gap * STRETCH_CYCLES * (0.5 + ((++this.samples * GOLDEN_RATIO) % 1));
    const wantedCycles = MAX_WARM_UP_CYCLES * Math.min((error - SMALL_ERROR) / (LARGE_ERROR - SMALL_ERROR), 1);
    this.warmUpCycles = Math.floor(
      Math.max(Math.min(wantedCycles, MAX_WARM_UP_SHARE * this.modelCycles), MIN_WARM_UP_CYCLES),
    );
    this.gap = Math.min(this.gap * GAP_GROWTH, MAX_GAP);
  }
}
