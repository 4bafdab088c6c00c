/** Our engines with 7 busy threads, beside qemu-mipsel, on the same binary. */
import { DEFAULT_MACHINE } from "../../emulator/machine.js";
import { loadProgram } from "../../toolchain/load.js";
import { runCapturing, runTool, withCProgram } from "./c-programs.js";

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
/** Of one copy: long enough that qemu's start hardly counts. */
const INSTRUCTIONS = 500e6;
/** The detailed engine would take minutes to finish, so it is stopped here. */
const DETAILED_CYCLES = 30e6;
const TURNS = 3;

/** The fastest of several turns, which the contestants take one after another so that they share the host's noise. */
function fastestSeconds(contestants: readonly (() => void)[]): number[] {
  const fastest = contestants.map(() => Number.POSITIVE_INFINITY);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [at, run] of contestants.entries()) {
      const startMs = performance.now();
      run();
      fastest[at] = Math.min(fastest[at], (performance.now() - startMs) / 1000);
    }
  }
  return fastest;
}

/** Wall time, with all loading and compiling of the guest, on both sides. */
export async function compareWithQemu(name: string): Promise<QemuComparison> {
  const oneRound = await withCProgram(name, 1, async (path) => runCapturing(await loadProgram(path), {}));
  return withCProgram(name, Math.ceil(INSTRUCTIONS / oneRound.instructions), async (path) => {
    const program = await loadProgram(path);
    let [qemuOutput, fast, detailed] = ["", oneRound, oneRound];
    const [qemuSeconds, fastSeconds, detailedSeconds] = fastestSeconds([
      () => (qemuOutput = runTool("qemu-mipsel", [path], "qemu-user")),
      () => (fast = runCapturing(program, { engine: "fast", threads: THREADS, maxCycles: 1e12 })),
      () => (detailed = runCapturing(program, { threads: THREADS, maxCycles: DETAILED_CYCLES })),
    ]);
    if (fast.output !== qemuOutput.repeat(THREADS))
      throw new Error(`${name} printed ${fast.output} here, and ${qemuOutput} under qemu`);
    const qemuInstructionsPerSecond = fast.instructions / THREADS / qemuSeconds;
    const speedOf = ({ instructions, cycles }: typeof fast, seconds: number): EngineSpeed => ({
      instructionsPerSecond: instructions / seconds,
      ratio: instructions / seconds / qemuInstructionsPerSecond,
      realTimeFactor: cycles / DEFAULT_MACHINE.clockHz / seconds,
    });
    return {
      qemuInstructionsPerSecond,
      detailed: speedOf(detailed, detailedSeconds),
      fast: speedOf(fast, fastSeconds),
    };
  });
}
