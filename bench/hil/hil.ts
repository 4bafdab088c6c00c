/** Hardware in the loop: a run of a task set on the emulator, with a plant outside. */

import { InputError } from "../../emulator/input-error.js";
import { chooseEngine } from "../../runtime/runs/debugged-engine.js";
import type { LoadedWorkloads } from "../../runtime/runs/guest-loader.js";
import type { TaskSetSource } from "../../runtime/runs/source.js";
import { loadSystem } from "../../runtime/runs/system.js";
import { checkOptions, type Given } from "../../support/options.js";
import { provenance } from "../../support/provenance.js";
import { FmuPlant } from "./fmu-plant.js";
import { LinePlant } from "./line-plant.js";
import { HIL_OPTIONS } from "./options.js";
import { Pacer } from "./pacer.js";
import type { Loop, Plant } from "./plant.js";
import { Recorder } from "./recording.js";
import type { Ending, FmuSettings, HilResult } from "./result.js";
import { type RunListener, type RunSummary, SteeredRun, tickSeconds } from "./steered-run.js";
import type { PlantAddress } from "./transports.js";

export type PlantChoice = PlantAddress | { readonly fmu: FmuSettings };

/** Here `signal` ends the run in good order. */
export interface HilOptions extends Given<typeof HIL_OPTIONS> {
  /** Asked once, with the run's policy. */
  readonly listener?: (policy: string) => RunListener;
  /** Runs that share it compile each workload once. */
  readonly workloads?: LoadedWorkloads;
}

async function converse(plant: Plant, { origin, signal }: Loop): Promise<Ending> {
  const { clock, rate, warmUpTicks } = origin.settings;
  let pacer: Pacer | undefined;
  try {
    await plant.greet();
    if (clock === "lockstep") return { reason: await plant.drive() };
    pacer = new Pacer((1000 * tickSeconds(origin.machine)) / rate, warmUpTicks);
    return { reason: await plant.drive(pacer), lateness: pacer.lateness() };
  } catch (error) {
    const lateness = pacer?.lateness();
    if (signal?.aborted) return { reason: "interrupted", lateness };
    if (!(error instanceof InputError)) throw error;
    return { reason: "error", error: error.message, lateness };
  }
}

async function closeLoop(
  choice: PlantChoice,
  loop: Loop,
  { record, listener }: HilOptions,
): Promise<Ending & RunSummary> {
  const { run, origin } = loop;
  const plant = await ("fmu" in choice ? FmuPlant.open(choice.fmu, loop) : LinePlant.open(choice, loop));
  let outcome: (Ending & RunSummary) | undefined;
  try {
    const recorder = record === undefined ? undefined : new Recorder(record, origin, run.taskSet);
    if (recorder) run.listen(recorder);
    if (listener) run.listen(listener(origin.settings.policy));
    const ending = await converse(plant, loop);
    recorder?.close(run.tick, ending);
    outcome = { ...run.summarize(), ...ending };
  } finally {
    await plant.close(outcome);
  }
  return { ...outcome, warnings: [...outcome.warnings, ...plant.warnings] };
}

/** Throws if the run cannot start. Once it has, a plant that fails ends it, and the result says how. */
export async function runWithPlant(
  source: TaskSetSource,
  choice: PlantChoice,
  given: HilOptions = {},
): Promise<HilResult> {
  const options = checkOptions(HIL_OPTIONS, given);
  const { clock, rate, warmUp: warmUpTicks, ticks, seed, timeout, gdb, signal } = options;
  const { engine, warnings } = chooseEngine(options, given.engine);
  const isPaced = clock === "paced";
  if (isPaced && gdb !== undefined) warnings.push("the lateness includes the time for which the debugger held the run");
  // Without the signal, so that an interrupt gives a result, however early it comes.
  const system = await loadSystem(source, { ...options, signal: undefined });
  const policy = options.policy ?? system.policy.name;
  const settings = { policy, engine, clock, rate, warmUpTicks, ticks, ...("fmu" in choice && choice) };
  const origin = provenance("hil", seed, settings, system.machine);
  const parts = { ...system, workloads: given.workloads };
  const run = await SteeredRun.start(parts, { engine, ticks, seed, gdb, isPaced }, signal);
  const loop = { run, origin, timeoutMs: 1000 * timeout, signal };
  const outcome = await closeLoop(choice, loop, given).finally(() => run.close());
  const { reading } = system;
  return { ...origin, ...reading, ...outcome, warnings: [...reading.warnings, ...warnings, ...outcome.warnings] };
}
