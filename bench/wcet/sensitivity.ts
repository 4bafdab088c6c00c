/** How A moves when one assumed parameter of the machine is divided or multiplied by four, within its limits. */
import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import { machineSchema } from "../../support/machine-file.js";
import type { HostOptions } from "../../support/threads.js";
import type { WcetFunction } from "../../tasksets/wcet-function.js";
import { runGroups } from "./batch.js";
import { fitModel, slowestBySize } from "./fit.js";
import { evenlySpaced, parallelBatch, type Setup } from "./setup.js";

export interface Variation {
  readonly parameter: keyof Machine;
  readonly from: number;
  readonly value: number;
  readonly a: number;
  readonly b: number;
  /** Of A, as a fraction of the unchanged machine's. */
  readonly change: number;
}

/** Every machine runs the same inputs, on fewer sizes than the main fit; so the unchanged one is measured again. */
export interface Sensitivity {
  readonly sizes: readonly number[];
  readonly unchanged: WcetFunction;
  readonly variations: readonly Variation[];
}

const VARIED_PARAMETERS = [
  "memoryLatencyCycles",
  "busBytesPerCycle",
  "dataCacheBytes",
  "cacheLineBytes",
  "loadLatencyCycles",
  "loadStoreUnits",
  "issueWidth",
  "windowEntries",
] as const;
/** While one thread stalls the others run, so a smaller change shows little. */
const FACTOR = 4;
const SIZES = 3;

function variedValues(machine: Machine, parameter: keyof Machine): number[] {
  const { min, max } = PARAMETERS[parameter];
  const values = [Math.max(min, Math.round(machine[parameter] / FACTOR)), Math.min(max, FACTOR * machine[parameter])];
  const isMachine = (value: number): boolean => machineSchema.safeParse({ ...machine, [parameter]: value }).success;
  return values.filter((value) => value !== machine[parameter] && isMachine(value));
}

export async function measureSensitivity(setup: Setup, fit: WcetFunction, host: HostOptions): Promise<Sensitivity> {
  const { machine } = setup;
  const sizes = evenlySpaced(setup.sizes, SIZES);
  const changes = VARIED_PARAMETERS.flatMap((parameter) =>
    variedValues(machine, parameter).map((value) => ({ parameter, from: machine[parameter], value })),
  );
  const machines = [machine, ...changes.map(({ parameter, value }) => ({ ...machine, [parameter]: value }))];
  const groups = machines.map((varied) => sizes.map((n) => parallelBatch({ ...setup, machine: varied }, n, 0)));
  const results = await runGroups("varying the machine", groups, host);
  const [unchanged, ...varied] = results.map((jobs) => fitModel(slowestBySize(jobs), fit.model, fit.log).bound);
  const variations = varied.map(({ a, b }, index) => {
    return { ...changes[index], a, b, change: unchanged.a === 0 ? 0 : a / unchanged.a - 1 };
  });
  return { sizes, unchanged, variations };
}
