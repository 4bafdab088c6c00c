/** How far the fast engine's cycles lie from the detailed engine's. */
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { runCapturing } from "./c-programs.js";

export interface Case {
  readonly threads: number;
  readonly changes?: Partial<Machine>;
}

const THREAD_COUNTS = [1, 2, 3, 4, 5, 6, 7];

export const THREAD_CASES: readonly Case[] = THREAD_COUNTS.map((threads) => ({ threads }));
export const LATENCY_CASES: readonly Case[] = [10, 80].flatMap((memoryLatencyCycles) =>
  [1, 4, 7].map((threads) => ({ threads, changes: { memoryLatencyCycles } })),
);

export interface Subject {
  readonly program: Program;
  /** A workload's n. */
  readonly size?: number;
}

/** The fast engine's cycles over the detailed engine's, less 1. Throws if they differ in anything but time. */
export function cycleError({ program, size }: Subject, { threads, changes }: Case): number {
  const machine = { ...DEFAULT_MACHINE, ...changes };
  const [detailed, fast] = (["detailed", "fast"] as const).map((engine) =>
    runCapturing(program, { engine, threads, machine, size }),
  );
  if (detailed.failure) throw new Error(`${program.name}: ${detailed.failure}`);
  if (fast.instructions !== detailed.instructions || fast.output !== detailed.output) {
    throw new Error(`${program.name}: the engines disagree on its instructions or its output`);
  }
  return fast.cycles / detailed.cycles - 1;
}
