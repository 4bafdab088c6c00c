import type { Machine } from "../emulator/machine.js";
import { calibrationNote } from "../emulator/paper-machine.js";

export const RESULT_FORMAT_VERSION = 1;

/** What every result carries, so that it can be identified and repeated. */
export interface Provenance<Settings> {
  /** The kind of result, such as "rmtp-wcet". */
  readonly format: string;
  readonly formatVersion: number;
  readonly seed: number;
  readonly settings: Settings;
  readonly machine: Machine;
  /** With the paper machine: what its figures are worth. */
  readonly machineNote?: string;
}

export function provenance<Settings>(
  kind: string,
  seed: number,
  settings: Settings,
  machine: Machine,
): Provenance<Settings> {
  const machineNote = calibrationNote(machine);
  const note = machineNote && { machineNote };
  return { format: `rmtp-${kind}`, formatVersion: RESULT_FORMAT_VERSION, seed, settings, machine, ...note };
}
