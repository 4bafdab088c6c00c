/** The paper's measurement: a workload's cycles over a range of sizes, fitted and converted to ticks. */
import { InputError } from "../../emulator/input-error.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import { checkOptions, type Given } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { runGroups, type TimedJob } from "./batch.js";
import { type Comparison, compareCycles } from "./comparison.js";
import { type Fitted, fitSamples } from "./fit.js";
import { type IpcControl, measureIpcControl } from "./ipc-control.js";
import { measurementsOf } from "./measurements-file.js";
import { WCET_OPTIONS } from "./options.js";
import type { Sensitivity } from "./sensitivity.js";
import { loadSetup, parallelBatch, type WcetSettings, wcetSettings } from "./setup.js";
import { type ScenarioResult, validateFit } from "./validation.js";

/** `input: null`, as a result's settings have it, means none. */
export type WcetOptions = Omit<Given<typeof WCET_OPTIONS>, "input"> & { readonly input?: string | null | undefined };

export interface WcetResult extends Provenance<WcetSettings>, Fitted<TimedJob> {
  readonly warnings: readonly string[];
  readonly comparison?: Comparison;
  readonly validation?: readonly ScenarioResult[];
  readonly sensitivity?: Sensitivity;
  readonly ipcControl?: IpcControl;
}

export async function measureWcet(given: WcetOptions = {}): Promise<WcetResult> {
  const checked = checkOptions(WCET_OPTIONS, given as Given<typeof WCET_OPTIONS>);
  const memoryBytes = checked.memory === undefined ? checked.memoryBytes : checked.memory * MEBIBYTE;
  const options = { ...checked, memoryBytes, machine: await readMachine(checked.machine) };
  const reference = options.compare && measurementsOf(options.compare, options.columns);
  const compare = reference ? reference.samples : undefined;
  const settings = wcetSettings({ ...options, sizes: options.sizes ?? compare?.map(({ n }) => n) });
  const { sizes, repeats } = settings;
  if (compare?.every(({ n }) => !sizes.includes(n))) {
    throw new InputError("--compare: the file has none of the sizes that are measured; leave out --sizes");
  }
  const setup = await loadSetup(settings, options);
  const { machine, seed, warnings } = setup;
  const batches = sizes.flatMap((n) => Array.from({ length: repeats }, (_, repeat) => parallelBatch(setup, n, repeat)));
  const [jobs] = await runGroups(`measuring ${settings.workload}`, [batches], options);
  const fitted = fitSamples(jobs, settings, machine.tickCycles);
  const { points, fit } = fitted;
  return {
    ...provenance("wcet", seed, settings, machine),
    ...fitted,
    warnings: [...(reference ? reference.warnings : []), ...warnings],
    ...(compare && { comparison: compareCycles(points, compare, fit) }),
    ...(options.validate && { validation: await validateFit(setup, fit, options) }),
    ...(options.sensitivity && {
      sensitivity: await (await import("./sensitivity.js")).measureSensitivity(setup, fit, options),
    }),
    ...(options.ipcControl && { ipcControl: await measureIpcControl(setup, options) }),
  };
}
