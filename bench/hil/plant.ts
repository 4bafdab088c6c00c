/** What the loop needs of a plant, whether that is on a line or in an FMU. */
import type { Provenance } from "../../support/provenance.js";
import type { Pacer } from "./pacer.js";
import type { Ending, HilSettings } from "./result.js";
import type { RunSummary, SteeredRun } from "./steered-run.js";

/** "ticks": the run reached its length. "stop": the plant ended it. */
export type Completion = "ticks" | "stop";

export interface Loop {
  readonly run: SteeredRun;
  readonly origin: Provenance<HilSettings>;
  /** The longest that the plant may take to answer. */
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

/** `greet` and `drive` throw an InputError if the plant fails. */
export interface Plant {
  /** What was assumed about it, or noticed. */
  readonly warnings: readonly string[];
  greet(): Promise<void>;
  /** Moves the run to its end: by the wall clock if there is a pacer, and otherwise in lockstep. */
  drive(pacer?: Pacer): Promise<Completion>;
  /** Without `outcome`, the run failed through no fault of the plant's. */
  close(outcome?: Ending & RunSummary): Promise<void>;
}
