import type { Reading } from "../../runtime/runs/system.js";
import type { Provenance } from "../../support/provenance.js";
import type { Lateness } from "./pacer.js";
import type { RunSetup, RunSummary } from "./steered-run.js";

export const CLOCKS = ["lockstep", "paced"] as const;
export const END_REASONS = ["ticks", "stop", "interrupted", "error"] as const;

export interface FmuSettings {
  readonly file: string;
  /** Start values, as names and numbers. */
  readonly set: readonly (readonly [string, number])[];
  /** Makes every step this long. */
  readonly stepSeconds?: number;
}

export interface HilSettings extends Pick<RunSetup, "engine" | "ticks"> {
  /** As it was given: a name, or a path. */
  readonly policy: string;
  readonly clock: (typeof CLOCKS)[number];
  /** The paced clock's speed, as a multiple of real time. */
  readonly rate: number;
  /** For this many ticks a paced run that is late moves its schedule, and does not catch up. */
  readonly warmUpTicks: number;
  readonly fmu?: FmuSettings;
}

export interface Ending {
  readonly reason: (typeof END_REASONS)[number];
  /** What the plant did wrong. The rest of the result holds the run up to then. */
  readonly error?: string;
  /** Paced runs only. A replay repeats what was recorded. */
  readonly lateness?: Lateness;
}

export interface HilResult extends Provenance<HilSettings>, RunSummary, Ending, Omit<Reading, "warnings"> {}
