/** Our engines with 7 busy threads, beside qemu-mipsel, on the same binary. */

import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE } from "../../emulator/machine.js";
import { loadProgram } from "../../toolchain/load.js";
import { type CapturedRun, roundsFor, runCapturing, runTool, withCProgram } from "./c-programs.js";
import { fastestSeconds, type RaceOptions } from "./race.js";

export interface EngineSpeed {
  readonly instructionsPerSecond: number;
  /** Of qemu's instructions a second. */
  readonly ratio: number;
  /** Emulated seconds for each second on the wall. */
  readonly realTimeFactor: number;
}

export interface QemuComparison {
  readonly qemuInstructionsPerSecond: number;
  readonly detailed: EngineSpeed;
  readonly fast: EngineSpeed;
}

const THREADS = 7;
/** Of one copy of our own programs: long enough that qemu's start hardly counts. */
const INSTRUCTIONS = 300e6;
/** The detailed engine would take minutes to finish, so it is stopped here. */
const DETAILED_CYCLES = 20e6;

/** With all loading and compiling of the guest, on both sides. The program must exit with status 0. */
export async function compareWithQemu(path: string, race: RaceOptions): Promise<QemuComparison> {
  const program = await loadProgram(path);
  let qemuOutput = "";
  let fast!: CapturedRun;
  let detailed!: CapturedRun;
  const [qemuSeconds, fastSeconds, detailedSeconds] = fastestSeconds(
    [
      () => (qemuOutput = runTool("qemu-mipsel", [path], "qemu-user")),
      () => (fast = runCapturing(program, { engine: "fast", threads: THREADS, maxCycles: 1e12 })),
      () => (detailed = runCapturing(program, { threads: THREADS, maxCycles: DETAILED_CYCLES })),
    ],
    race,
  );
  if (fast.failure) throw new InputError(`${program.name}: ${fast.failure}`);
  if (fast.output !== qemuOutput.repeat(THREADS))
    throw new Error(`${program.name} printed ${fast.output} here, and ${qemuOutput} under qemu`);
  const qemuInstructionsPerSecond = fast.instructions / THREADS / qemuSeconds;
  const speedOf = ({ instructions, cycles }: CapturedRun, seconds: number): EngineSpeed => ({
    instructionsPerSecond: instructions / seconds,
    ratio: instructions / seconds / qemuInstructionsPerSecond,
    realTimeFactor: cycles / DEFAULT_MACHINE.clockHz / seconds,
  });
  return { qemuInstructionsPerSecond, detailed: speedOf(detailed, detailedSeconds), fast: speedOf(fast, fastSeconds) };
}

/** One of the programs in programs/. */
export async function compareOwnWithQemu(name: string, race: RaceOptions): Promise<QemuComparison> {
  return withCProgram(name, await roundsFor(name, INSTRUCTIONS), (path) => compareWithQemu(path, race));
}
