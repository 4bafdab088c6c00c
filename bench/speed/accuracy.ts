/** How far the fast engine's cycles lie from the detailed engine's. */
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { runCapturing } from "./c-programs.js";

export interface Case {
  readonly threads: number;
  readonly changes?: Partial<Machine>;
}

/** By the heading of its column. */
export const CASES: Readonly<Record<string, Case>> = {
  "1 thread": { threads: 1 },
  "3 threads": { threads: 3 },
  "7 threads": { threads: 7 },
  "7, latency 80": { threads: 7, changes: { memoryLatencyCycles: 80 } },
  "7, thrashing": { threads: 7, changes: { cacheWays: 1, dataCacheBytes: 2048 } },
};

export interface Subject {
  readonly program: Program;
  /** A workload's n. */
  readonly size?: number;
}

export interface Comparison {
  /** The fast engine's cycles over the detailed engine's, less 1. */
  readonly error: number;
  /** Of all copies. */
  readonly instructions: number;
}

/** Throws if the engines differ in anything but time. */
export function compareEngines({ program, size }: Subject, { threads, changes }: Case): Comparison {
  const machine = { ...DEFAULT_MACHINE, ...changes };
  const [detailed, fast] = (["detailed", "fast"] as const).map((engine) =>
    runCapturing(program, { engine, threads, machine, size }),
  );
  if (detailed.failure) throw new InputError(`${program.name}: ${detailed.failure}`);
  if (fast.instructions !== detailed.instructions || fast.output !== detailed.output) {
    throw new InputError(
      `${program.name}: the engines disagree on its instructions or its output; does it read the clock?`,
    );
  }
  return { error: fast.cycles / detailed.cycles - 1, instructions: detailed.instructions };
}
