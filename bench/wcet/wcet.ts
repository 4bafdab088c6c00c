/** The paper's measurement: a workload's cycles over a range of sizes, fitted and converted to ticks. */
import { InputError } from "../../emulator/input-error.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import type { HostOptions } from "../../support/threads.js";
import { runGroups, type TimedJob } from "./batch.js";
import { type Comparison, compareCycles } from "./comparison.js";
import { type Fitted, fitSamples, type Sample } from "./fit.js";
import { type IpcControl, measureIpcControl } from "./ipc-control.js";
import type { Sensitivity } from "./sensitivity.js";
import { loadSetup, parallelBatch, type SetupOptions, type WcetSettings, wcetSettings } from "./setup.js";
import { type ScenarioResult, validateFit } from "./validation.js";

export interface WcetOptions extends SetupOptions, HostOptions {
  /** Cycles measured elsewhere. Their sizes are the default of `sizes`. */
  readonly compare?: readonly Sample[];
  /** Try the fit on fresh and unkind inputs, and beside cache thrashers. */
  readonly validate?: boolean;
  /** Fit again with each of several machine parameters lowered and raised. */
  readonly sensitivity?: boolean;
  /** Measure how priority and a target IPC narrow the spread of cycles. */
  readonly ipcControl?: boolean;
}

export interface WcetResult extends Provenance<WcetSettings>, Fitted<TimedJob> {
  readonly warnings: readonly string[];
  readonly comparison?: Comparison;
  readonly validation?: readonly ScenarioResult[];
  readonly sensitivity?: Sensitivity;
  readonly ipcControl?: IpcControl;
}

export async function measureWcet(options: WcetOptions = {}): Promise<WcetResult> {
  const { compare } = options;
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
    warnings,
    ...(compare && { comparison: compareCycles(points, compare, fit) }),
    ...(options.validate && { validation: await validateFit(setup, fit, options) }),
    ...(options.sensitivity && {
      sensitivity: await (await import("./sensitivity.js")).measureSensitivity(setup, fit, options),
    }),
    ...(options.ipcControl && { ipcControl: await measureIpcControl(setup, options) }),
  };
}
