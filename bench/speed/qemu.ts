/** Our engines with 7 busy threads, beside qemu-mipsel, on the same binary. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE } from "../../emulator/machine.js";
import type { ExecResult } from "../../runtime/programs/execute.js";
import { fileExists, readText } from "../../support/read-text.js";
import { roundsFor, runTool, withCProgram } from "./c-programs.js";
import { COMMAND_PATH, fastestSeconds, type RaceOptions, runNode } from "./race.js";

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
const DETAILED_CYCLES = 100e6;

interface Run extends Pick<ExecResult, "instructions" | "cycles" | "failure"> {
  readonly output: string;
}

/** In a process of its own, as qemu is: a second run in one process would find its code compiled. */
function exec(path: string, engine: EmulatedEngine, maxCycles: number): Run {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-bench-"));
  try {
    const statsPath = join(folder, "stats.json");
    const options = ["--engine", engine, "--threads", `${THREADS}`, "--max-cycles", `${maxCycles}`];
    const { stdout, stderr } = runNode([COMMAND_PATH, "exec", resolve(path), ...options, "--stats", statsPath]);
    if (!fileExists(statsPath)) throw new InputError(stderr.trim());
    return { ...JSON.parse(readText(statsPath)), output: stdout };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** With all starting, loading and compiling, on both sides. The program must exit with status 0. */
export function compareWithQemu(path: string, race: RaceOptions): QemuComparison {
  let qemuOutput = "";
  let fast!: Run;
  let detailed!: Run;
  const [qemuSeconds, fastSeconds, detailedSeconds] = fastestSeconds(
    [
      () => (qemuOutput = runTool("qemu-mipsel", [path], "qemu-user")),
      () => (fast = exec(path, "fast", 1e12)),
      () => (detailed = exec(path, "detailed", DETAILED_CYCLES)),
    ],
    race,
  );
  if (fast.failure) throw new InputError(`${path}: ${fast.failure}`);
  if (fast.output !== qemuOutput.repeat(THREADS))
    throw new Error(`${path} printed ${fast.output} here, and ${qemuOutput} under qemu`);
  const qemuInstructionsPerSecond = fast.instructions / THREADS / qemuSeconds;
  const speedOf = ({ instructions, cycles }: Run, seconds: number): EngineSpeed => ({
    instructionsPerSecond: instructions / seconds,
    ratio: instructions / seconds / qemuInstructionsPerSecond,
    realTimeFactor: cycles / DEFAULT_MACHINE.clockHz / seconds,
  });
  return { qemuInstructionsPerSecond, detailed: speedOf(detailed, detailedSeconds), fast: speedOf(fast, fastSeconds) };
}

/** One of the programs in programs/. */
export async function compareOwnWithQemu(name: string, race: RaceOptions): Promise<QemuComparison> {
  return withCProgram(name, await roundsFor(name, INSTRUCTIONS), async (path) => compareWithQemu(path, race));
}
