/** What is measured, and on what: the options of a measurement, checked and with their files read. */
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { deriveSeed } from "../../support/random.js";
import { loadWorkload } from "../../toolchain/load.js";
import type { Batch, Job } from "./batch.js";
import { ENDLESS_WORKLOADS, PAPER_SIZES, type WorkloadTraits, workloadTraits } from "./catalogue.js";
import { DEFAULT_MAX_CYCLES, DEFAULT_REPEATS } from "./defaults.js";
import type { FitSettings } from "./fit.js";
import { readInputFile } from "./input-file.js";

export interface WcetSettings extends FitSettings {
  /** A shipped workload's name, or the path of a .ts, .wasm or ELF file. */
  readonly workload: string;
  /** A file with the jobs' data; null for seeded inputs. */
  readonly input: string | null;
  readonly sizes: readonly number[];
  /** Worker threads that run the job at once, each on an input of its own. */
  readonly threads: number;
  readonly repeats: number;
  readonly engine: EmulatedEngine;
  /** A job that runs longer is taken to be endless. */
  readonly maxCycles: number;
}

export interface SetupOptions extends Partial<WcetSettings> {
  readonly machine?: Machine;
  readonly seed?: number;
  /** The limit of each guest's memory. */
  readonly memoryBytes?: number;
}

export interface Setup extends WcetSettings {
  readonly machine: Machine;
  readonly seed: number;
  readonly program: Program;
  readonly traits: WorkloadTraits | undefined;
  readonly data?: Uint8Array;
  readonly warnings: readonly string[];
}

export function wcetSettings(options: SetupOptions): WcetSettings {
  const { workload = "qsort", input = null, engine = "detailed", machine = DEFAULT_MACHINE } = options;
  const traits = workloadTraits(workload);
  const workers = machine.hardwareThreads - 1;
  const { threads = workers, repeats = input === null ? DEFAULT_REPEATS : 1, maxCycles = DEFAULT_MAX_CYCLES } = options;
  const { model = traits?.model ?? "best", log = "e", margin = 0 } = options;
  const sizes = [...new Set(options.sizes ?? traits?.sizes ?? PAPER_SIZES)].sort((a, b) => a - b);
  if (ENDLESS_WORKLOADS.includes(workload)) {
    throw new InputError(`${workload}: runs until it is stopped, so it has no WCET; name another workload`);
  }
  if (!(threads >= 1 && threads <= workers)) {
    throw new InputError(`--threads: ${threads} is not allowed; thread 0 is the kernel's, so give 1 to ${workers}`);
  }
  if (sizes.length === 0 || !(repeats >= 1)) throw new InputError("nothing to measure; give a size, and a repeat");
  return { workload, input, sizes, threads, repeats, engine, maxCycles, model, log, margin };
}

export async function loadSetup(settings: WcetSettings, options: SetupOptions): Promise<Setup> {
  const { machine = DEFAULT_MACHINE, seed = 1, memoryBytes } = options;
  const { workload, input, sizes } = settings;
  const traits = workloadTraits(workload);
  const program = await loadWorkload(workload, { memoryBytes });
  const file = input === null ? { warnings: [] } : readInputFile(input, traits, sizes[sizes.length - 1]);
  return { ...settings, machine, seed, program, traits, ...file };
}

/** `draw` tells apart the inputs of one size. */
export function jobOf({ program, seed, data }: Setup, n: number, ...draw: readonly number[]): Job {
  return { program, n, seed: deriveSeed(seed, n, ...draw) >>> 1, data };
}

export function batchOf({ machine, engine, maxCycles }: Setup, timed: Job[], neighbours?: Job[]): Batch {
  return { machine, engine, maxCycles, timed, neighbours };
}

/** The paper's measurement: the same job on every thread. */
export function parallelBatch(setup: Setup, n: number, repeat: number): Batch {
  const timed = Array.from({ length: setup.threads }, (_, thread) => jobOf(setup, n, repeat, thread));
  return batchOf(setup, timed);
}

/** At most `count` of the sizes, spread evenly from the smallest to the largest. */
export function spreadOfSizes<Size>(sizes: readonly Size[], count: number): Size[] {
  const places = Array.from({ length: count }, (_, step) => Math.round((step * (sizes.length - 1)) / (count - 1)));
  return [...new Set(places)].map((place) => sizes[place]);
}
