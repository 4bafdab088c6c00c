/** What is measured, and on what: the options of a measurement, checked and with their files read. */
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import type { Grant } from "../../emulator/programs/linux/grants.js";
import { fillArguments, INPUT_PLACEHOLDER, mentions, SIZE_PLACEHOLDER } from "../../runtime/calls/arguments.js";
import { loadTimeable, timedFunction } from "../../runtime/calls/task-program.js";
import type { FoundFunction } from "../../runtime/symbols/find-function.js";
import { deriveSeed } from "../../support/random.js";
import { isWorkload } from "../../toolchain/load.js";
import type { Batch } from "./batch.js";
import { ENDLESS_WORKLOADS, PAPER_SIZES, type WorkloadTraits, workloadTraits } from "./catalogue.js";
import { DEFAULT_MAX_CALL_CYCLES, DEFAULT_MAX_CALLS, DEFAULT_MAX_CYCLES, DEFAULT_REPEATS } from "./defaults.js";
import type { FitSettings } from "./fit.js";
import { readInputFile } from "./input-file.js";
import { InputLines } from "./input-lines.js";
import type { Job } from "./job-timer.js";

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
  /** The function whose calls were timed, if the jobs were not a workload's own. */
  readonly function?: string;
  readonly args?: readonly string[];
  readonly maxCalls?: number;
}

export interface SetupOptions extends Partial<WcetSettings> {
  readonly machine?: Machine;
  readonly seed?: number;
  /** The limit of each guest's memory. */
  readonly memoryBytes?: number;
  readonly grants?: readonly Grant[];
}

export interface Setup extends WcetSettings {
  readonly machine: Machine;
  readonly seed: number;
  readonly program: Program;
  readonly traits: WorkloadTraits | undefined;
  readonly data?: Uint8Array;
  readonly target?: FoundFunction;
  readonly grants?: readonly Grant[];
  /** Makes the files for {input}. Whoever loads the setup removes them. */
  readonly lines?: InputLines;
  readonly warnings: readonly string[];
}

function wcetSettings(options: SetupOptions): WcetSettings {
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

/** The paper's sizes, or as many even steps if the input has too few lines for them. */
function sizesWithin(lines: number): number[] {
  const scale = Math.min(1, lines / PAPER_SIZES[PAPER_SIZES.length - 1]);
  return [...new Set(PAPER_SIZES.map((n) => Math.ceil(n * scale)))];
}

/** What changes when the jobs are the calls of a function. With nothing to vary there is one size, 0. */
function callOptions(program: Program, options: SetupOptions): SetupOptions & Pick<Setup, "lines" | "warnings"> {
  const { args, input = null, repeats = 1, maxCycles = DEFAULT_MAX_CALL_CYCLES } = options;
  const takesLines = mentions(args, INPUT_PLACEHOLDER);
  if (takesLines && input === null) {
    throw new InputError(`${INPUT_PLACEHOLDER} stands for the first n lines of a file; name that with --input`);
  }
  const lines = takesLines ? new InputLines(input as string) : undefined;
  const hasSize = takesLines || mentions(args, SIZE_PLACEHOLDER) || isWorkload(program);
  const sizes = hasSize ? (options.sizes ?? (lines && sizesWithin(lines.count))) : [0];
  const hasUnusedSizes = !hasSize && options.sizes?.some((n) => n !== 0);
  const warnings = hasUnusedSizes
    ? [`the sizes are not used, as no argument has ${SIZE_PLACEHOLDER} or ${INPUT_PLACEHOLDER}`]
    : [];
  return { ...options, sizes, repeats, maxCycles, lines, warnings };
}

export async function loadSetup(given: SetupOptions): Promise<{ settings: WcetSettings; setup: Setup }> {
  const { machine = DEFAULT_MACHINE, seed = 1, memoryBytes, args = [], grants, maxCalls = DEFAULT_MAX_CALLS } = given;
  const { workload, input } = wcetSettings(given);
  const traits = workloadTraits(workload);
  const program = await loadTimeable(workload, { memoryBytes });
  const target = timedFunction(program, given);
  const options = target ? callOptions(program, given) : { ...given, lines: undefined, warnings: [] };
  const settings = {
    ...wcetSettings(options),
    ...(target && { function: target.name, maxCalls }),
    ...(args.length > 0 && { args }),
  };
  const { lines } = options;
  const largestSize = settings.sizes[settings.sizes.length - 1];
  const file = input === null || lines ? undefined : readInputFile(input, traits, largestSize);
  const warnings = [...(target?.warnings ?? []), ...options.warnings, ...(file?.warnings ?? [])];
  return {
    settings,
    setup: { ...settings, machine, seed, program, traits, target, grants, lines, data: file?.data, warnings },
  };
}

/** The numbers of `draw`, such as a repeat and a thread, give each job of one size an input of its own. */
export function jobOf(setup: Setup, n: number, ...draw: readonly number[]): Job {
  const { program, seed, data, target, args = [], grants = [], lines } = setup;
  const path = lines?.fileOf(n);
  return {
    program,
    n,
    seed: deriveSeed(seed, n, ...draw) >>> 1,
    data,
    target,
    args: fillArguments(args, n, path),
    grants: path === undefined ? grants : [...grants, { path }],
  };
}

export function batchOf(setup: Setup, timed: Job[], neighbours?: Job[]): Batch {
  const { machine, engine, maxCycles, maxCalls = DEFAULT_MAX_CALLS } = setup;
  return { machine, engine, maxCycles, maxCalls, timed, neighbours };
}

/** The paper's measurement: the same job on every thread. */
export function parallelBatch(setup: Setup, n: number, repeat: number): Batch {
  const timed = Array.from({ length: setup.threads }, (_, thread) => jobOf(setup, n, repeat, thread));
  return batchOf(setup, timed);
}

/** At most `count` of the items, with the first and the last among them. */
export function evenlySpaced<Item>(items: readonly Item[], count: number): Item[] {
  const places = Array.from({ length: count }, (_, step) => Math.round((step * (items.length - 1)) / (count - 1)));
  return [...new Set(places)].map((place) => items[place]);
}
