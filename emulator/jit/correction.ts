/** Each sample leaves this much weight to those before it, so that the factor follows a program's phases. */
const KEPT_SHARE = 0.8;
/** Before any sample the model is trusted, with the weight of so many cycles. */
const PRIOR_CYCLES = 128;
/** A model that is further off than this factor misses what sets the pace, and no factor follows that well. */
const MAX_TRUSTED_FACTOR = 1.5;

/** What the model's times are multiplied by: the pipeline's cycles over the model's, for the same sampled instructions. */
export class Correction {
  factor = 1;
  private pipelineCycles = PRIOR_CYCLES;
  private modelCycles = PRIOR_CYCLES;
  private lastSample = -1;

  get isTrusted(): boolean {
    return this.factor < MAX_TRUSTED_FACTOR && this.factor > 1 / MAX_TRUSTED_FACTOR;
  }

  /** Copies of a program share a correction, so each adds its own part of a sample. */
  add(sample: number, pipelineCycles: number, modelCycles: number): void {
    const keptShare = sample === this.lastSample ? 1 : KEPT_SHARE;
    this.lastSample = sample;
    this.pipelineCycles = keptShare * this.pipelineCycles + pipelineCycles;
    this.modelCycles = keptShare * this.modelCycles + modelCycles;
    this.factor = this.pipelineCycles / this.modelCycles;
  }
}
