/** Hardware in the loop: a run of a task set on the emulator, with a plant outside. */

import { InputError } from "../../emulator/input-error.js";
import type { TaskSetSource } from "../../runtime/runs/source.js";
import { loadSystem } from "../../runtime/runs/system.js";
import { checkOptions, type Given } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type Loop, runInLockstep, runPaced } from "./clocks.js";
import { PlantLink } from "./link.js";
import { HIL_OPTIONS } from "./options.js";
import { Pacer } from "./pacer.js";
import { MAX_LINE_BYTES, type Message, PROTOCOL_VERSION } from "./protocol.js";
import { Recorder } from "./recording.js";
import type { Ending, HilResult, HilSettings } from "./result.js";
import { SteeredRun, tickSeconds } from "./steered-run.js";
import { openConnection, type PlantAddress } from "./transports.js";

/** Here `signal` ends the run in good order. */
export type HilOptions = Given<typeof HIL_OPTIONS>;

function greeting({ workers, tasks }: TaskSet, { settings, seed, machine }: Provenance<HilSettings>): Message {
  return {
    type: "hello",
    protocol: PROTOCOL_VERSION,
    ...settings,
    seed,
    clockHz: machine.clockHz,
    tickSeconds: tickSeconds(machine),
    maxLineBytes: MAX_LINE_BYTES,
    workers,
    tasks: tasks.map(({ name, criticality, period, deadline, offset, loLimit, hiLimit }) => ({
      name,
      criticality,
      period,
      deadline,
      offset,
      loLimit,
      hiLimit,
    })),
  };
}

async function converse(loop: Loop, origin: Provenance<HilSettings>): Promise<Ending> {
  const { run, link, signal } = loop;
  const { clock, rate, warmUpTicks } = origin.settings;
  let pacer: Pacer | undefined;
  try {
    link.send(greeting(run.taskSet, origin));
    const { command, place } = await link.within(link.receive(), "sent no hello");
    run.obey(command, place);
    if (clock === "lockstep") return { reason: await runInLockstep(loop) };
    pacer = new Pacer((1000 * tickSeconds(origin.machine)) / rate, warmUpTicks);
    return { reason: await runPaced(loop, pacer), lateness: pacer.lateness() };
  } catch (error) {
    const lateness = pacer?.lateness();
    if (signal?.aborted) return { reason: "interrupted", lateness };
    if (!(error instanceof InputError)) throw error;
    link.send({ type: "error", message: error.message });
    return { reason: "error", error: error.message, lateness };
  }
}

/** Throws if the run cannot start. Once it has, a plant that fails ends it, and the result says how. */
export async function runWithPlant(
  source: TaskSetSource,
  plant: PlantAddress,
  given: HilOptions = {},
): Promise<HilResult> {
  const options = checkOptions(HIL_OPTIONS, given);
  const { engine, clock, rate, warmUp: warmUpTicks, ticks, seed, timeout, record, signal } = options;
  const system = await loadSystem(source, { ...options, signal: undefined });
  const settings = { policy: options.policy ?? system.policy.name, engine, clock, rate, warmUpTicks, ticks };
  const origin = provenance("hil", seed, settings, system.machine);
  const run = await SteeredRun.start(system, { engine, ticks, seed, gdb: options.gdb });
  const link = new PlantLink(await openConnection(plant, 1000 * timeout, signal), 1000 * timeout, signal);
  let ending: Ending | undefined;
  try {
    const recorder = record === undefined ? undefined : new Recorder(record, origin, system.taskSet);
    if (recorder) run.listen(recorder);
    run.listen({ onEvent: (event) => link.send(event) });
    ending = await converse({ run, link, signal }, origin);
    const summary = run.summarize();
    recorder?.close(run.tick, ending);
    link.send({ type: "end", reason: ending.reason, ticks: summary.ticks, hi: summary.hi, lo: summary.lo });
    return { ...origin, ...summary, ...ending, ...system.reading };
  } finally {
    await link.close(ending?.reason !== "ticks" && ending?.reason !== "stop");
  }
}
