import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { type FitSettings, type Fitted, fitSamples } from "./fit.js";
import { readMeasurements } from "./measurements-file.js";

export interface FitFileOptions extends Partial<FitSettings> {
  /** Headings, for a table that has none. */
  readonly columns?: readonly string[];
  /** Gives the length of a tick. */
  readonly machine?: Machine;
}

export interface FitFileResult extends Provenance<FitSettings & { readonly file: string }>, Fitted {
  readonly warnings: readonly string[];
}

/** Fits a WCET function to cycles that were measured elsewhere. */
export function fitFile(file: string, options: FitFileOptions = {}): FitFileResult {
  const { model = "best", log = "e", margin = 0, machine = DEFAULT_MACHINE } = options;
  const { samples, warnings } = readMeasurements(file, options.columns);
  if (samples.every(({ n }) => n === samples[0].n)) {
    throw new InputError(`${file}: every sample has n = ${samples[0].n}; a fit needs at least two sizes`);
  }
  const settings = { file, model, log, margin };
  return { ...provenance("fit", 0, settings, machine), ...fitSamples(samples, settings, machine.tickCycles), warnings };
}
