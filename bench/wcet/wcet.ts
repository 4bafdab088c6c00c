/** The paper's measurement: a workload's cycles over a range of sizes, fitted and converted to ticks. */

import { InputError } from "../../emulator/input-error.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import { grantsOf } from "../../runtime/programs/options.js";
import { checkOptions, type Given } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { runGroups } from "./batch.js";
import { type CallDistribution, callDistribution } from "./calls.js";
import { type Comparison, compareCycles } from "./comparison.js";
import { checkEngine, type EngineCheck } from "./engine-check.js";
import { type Fitted, fitSamples } from "./fit.js";
import { type IpcControl, measureIpcControl } from "./ipc-control.js";
import type { MeasuredJob, TimedJob } from "./job-timer.js";
import { measurementsOf } from "./measurements-file.js";
import { WCET_OPTIONS } from "./options.js";
import type { Sensitivity } from "./sensitivity.js";
import { loadSetup, parallelBatch, type Setup, type WcetSettings } from "./setup.js";
import { type ScenarioResult, validateFit } from "./validation.js";

const MAX_RUN_WARNINGS = 5;

/** `input: null`, as a result's settings have it, means none. */
export type WcetOptions = Omit<Given<typeof WCET_OPTIONS>, "input"> & { readonly input?: string | null | undefined };

export interface WcetResult extends Provenance<WcetSettings>, Fitted<TimedJob & { readonly calls?: CallDistribution }> {
  readonly warnings: readonly string[];
  /** With the fast engine. */
  readonly engineCheck?: EngineCheck;
  readonly comparison?: Comparison;
  readonly validation?: readonly ScenarioResult[];
  readonly sensitivity?: Sensitivity;
  readonly ipcControl?: IpcControl;
}

/** A function's points tell of all its calls, and not only of each run's slowest. */
function fitJobs(jobs: readonly MeasuredJob[], setup: Setup): Pick<WcetResult, keyof Fitted> {
  const samples = jobs.map(({ calls, warnings, ...job }) => job);
  const fitted = fitSamples(samples, setup, setup.machine.tickCycles);
  if (!setup.target) return fitted;
  const points = fitted.points.map((point) => {
    const calls = callDistribution(jobs.filter(({ n }) => n === point.n));
    return { ...point, samples: calls.count, minCycles: calls.min, meanCycles: calls.mean, calls };
  });
  return { ...fitted, points };
}

export async function measureWcet(given: WcetOptions = {}): Promise<WcetResult> {
  const checked = checkOptions(WCET_OPTIONS, given as Given<typeof WCET_OPTIONS>);
  const memoryBytes = checked.memory === undefined ? checked.memoryBytes : checked.memory * MEBIBYTE;
  const options = { ...checked, memoryBytes, grants: grantsOf(checked), machine: await readMachine(checked.machine) };
  const reference = options.compare === undefined ? undefined : measurementsOf(options.compare, options.columns);
  const compare = reference?.samples;
  const { settings, setup } = await loadSetup({ ...options, sizes: options.sizes ?? compare?.map(({ n }) => n) });
  const { sizes, repeats, machine, seed } = setup;
  if (compare?.every(({ n }) => !sizes.includes(n))) {
    throw new InputError("--compare: the file has none of the sizes that are measured; leave out --sizes");
  }
  try {
    const batches = sizes.flatMap((n) => Array.from({ length: repeats }, (_, at) => parallelBatch(setup, n, at)));
    const [jobs] = await runGroups(`measuring ${settings.workload}`, [batches], options);
    const fitted = fitJobs(jobs, setup);
    const { points, fit } = fitted;
    const runWarnings = [...new Set(jobs.flatMap(({ warnings = [] }) => warnings))].slice(0, MAX_RUN_WARNINGS);
    return {
      ...provenance("wcet", seed, settings, machine),
      ...fitted,
      warnings: [...(reference?.warnings ?? []), ...setup.warnings, ...runWarnings],
      ...(settings.engine === "fast" && { engineCheck: await checkEngine(setup, jobs, options) }),
      ...(compare && { comparison: compareCycles(points, compare, fit) }),
      ...(options.validate && { validation: await validateFit(setup, fit, options) }),
      ...(options.sensitivity && {
        sensitivity: await (await import("./sensitivity.js")).measureSensitivity(setup, fit, options),
      }),
      ...(options.ipcControl && { ipcControl: await measureIpcControl(setup, options) }),
    };
  } finally {
    setup.lines?.removeFiles();
  }
}
