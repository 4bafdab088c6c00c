import { InputError } from "../../emulator/input-error.js";
import { checkOptions, type Given, refuser } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { type FitSettings, type Fitted, fitSamples, type Sample } from "./fit.js";
import { measurementsOf } from "./measurements-file.js";
import { FIT_OPTIONS, samples as samplesOption } from "./options.js";

export type FitOptions = Given<typeof FIT_OPTIONS>;

export interface FitResult extends Provenance<FitSettings & { readonly file: string | null }>, Fitted {
  readonly warnings: readonly string[];
}

/** Fits a WCET function to cycles that were measured elsewhere: a file of them, or a list. */
export async function fitWcet(source: string | readonly Sample[], options: FitOptions = {}): Promise<FitResult> {
  const { model = "best", log, margin, columns, machine: changes } = checkOptions(FIT_OPTIONS, options);
  const machine = await readMachine(changes);
  const { samples, warnings } = measurementsOf(samplesOption.check(source, refuser("samples")), columns);
  const file = typeof source === "string" ? source : null;
  if (samples.every(({ n }) => n === samples[0].n)) {
    const sizes = samples.length > 0 ? `every sample has n = ${samples[0].n}` : "there are none";
    throw new InputError(`${file ?? "samples"}: ${sizes}; a fit needs at least two sizes`);
  }
  const settings = { file, model, log, margin };
  return { ...provenance("fit", 0, settings, machine), ...fitSamples(samples, settings, machine.tickCycles), warnings };
}
