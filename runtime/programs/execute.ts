/** Runs copies of one program, each on a hardware thread of its own, with no kernel. */

import type { Context } from "../../emulator/core/context.js";
import { type EmulatedEngine, Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import type { StandardStreams } from "../../emulator/programs/linux/file-table.js";
import type { Grant } from "../../emulator/programs/linux/grants.js";
import type { Steps } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { isWorkload } from "../../toolchain/load.js";
import type { Crash } from "../debug/crash.js";
import type { Instruments } from "../debug/instruments.js";
import type { FunctionProfile } from "../debug/profile.js";
import { hasCrashed } from "../jobs/fault-report.js";
import { randomByteStream } from "../jobs/random-bytes.js";
import { type CopyEnd, startJob, startProcess } from "./copy.js";
import { type CopyResult, runCopies } from "./run-copies.js";
import { SharedStreams } from "./shared-streams.js";

export const DEFAULT_SIZE = 1000;
export const DEFAULT_MAX_CYCLES = 1e10;
const MAX_WARNINGS = 5;
/** For the report of a crash. */
const KEPT_WRITES = 100;
const KEPT_WRITE_BYTES = 8192;

interface ExecSettings {
  readonly args: readonly string[];
  readonly engine: EmulatedEngine;
  /** The number of copies. */
  readonly threads: number;
  readonly maxCycles: number;
  /** A workload's n. */
  readonly size: number;
}

export interface ExecOptions extends Partial<ExecSettings> {
  readonly machine?: Machine;
  readonly seed?: number;
  readonly grants?: readonly Grant[];
  /** A workload's mailbox data. */
  readonly data?: Uint8Array;
  /** They select the detailed engine. */
  readonly instruments?: Instruments;
  /** Given the copy that decides the status, if that crashed, and the end of its standard output. */
  readonly onCrash?: (context: Context, output: Uint8Array) => void;
}

export interface ExecResult extends Provenance<ExecSettings & { program: string }>, Omit<CopyEnd, "result"> {
  /** Until the last copy ended. */
  readonly cycles: number;
  /** Of all copies. */
  readonly instructions: number;
  readonly copies: readonly CopyResult[];
  /** What guests were refused and went on without, such as a file that was not granted. */
  readonly warnings: readonly string[];
  readonly profile?: readonly FunctionProfile[];
  /** Of the copy that decides the status, if a fault or a signal ended it. */
  readonly crash?: Crash;
}

function checkOptions(program: Program, { threads }: ExecSettings, machine: Machine, options: ExecOptions): void {
  if (threads > machine.hardwareThreads) {
    throw new InputError(`--threads: the machine has ${machine.hardwareThreads} hardware threads; run no more copies`);
  }
  if (!isWorkload(program) && (options.size !== undefined || options.data !== undefined)) {
    throw new InputError(`${program.name}: --size and --input are for workloads; give this program arguments after --`);
  }
}

function keepingOutput(streams: StandardStreams, kept: Uint8Array[]): StandardStreams {
  const output = (bytes: Uint8Array): void => {
    if (kept.push(bytes.slice(-KEPT_WRITE_BYTES)) > KEPT_WRITES) kept.shift();
    streams.output(bytes);
  };
  return { ...streams, output };
}

/** A guest that fails is no exception: the result has its `failure`, and the counts up to then. */
export function* executeProgram(
  program: Program,
  streams: StandardStreams,
  options: ExecOptions = {},
): Steps<ExecResult> {
  const { args = [], engine = "detailed", threads = 1, maxCycles = DEFAULT_MAX_CYCLES, size = DEFAULT_SIZE } = options;
  const { machine = DEFAULT_MACHINE, seed = 1, grants = [], data, instruments } = options;
  const settings = { program: program.name, args, engine, threads, maxCycles, size };
  checkOptions(program, settings, machine, options);
  const { inspector, onInstruction } = instruments ?? {};
  const emulator = new Emulator({ machine, engine, programs: Array(threads).fill(program), inspector, onInstruction });
  instruments?.attach(emulator);
  const outputs = emulator.contexts.map((): Uint8Array[] => []);
  const shared = new SharedStreams(streams, threads);
  const warnings = new Set<string>();
  const copies = emulator.contexts.map((context) => {
    const surroundings = {
      args,
      grants,
      streams: keepingOutput(shared.forCopy(context.index), outputs[context.index]),
      clockHz: machine.clockHz,
      randomBytes: randomByteStream(seed),
      cycle: () => emulator.cycle,
      exit: (status: number) => context.exit(status),
      warn: (message: string) => warnings.size < MAX_WARNINGS && warnings.add(message),
    };
    return isWorkload(program)
      ? startJob(emulator, context, { n: size, seed, data }, surroundings)
      : startProcess(context, surroundings);
  });
  try {
    const ends = yield* runCopies(emulator, copies, maxCycles);
    instruments?.tracer?.flush();
    shared.flush();
    const decisive = ends.find((end) => end.failure) ?? ends.find((end) => end.status !== 0) ?? ends[0];
    const { status, failure } = decisive;
    const context = emulator.contexts[ends.indexOf(decisive)];
    if (hasCrashed(context)) options.onCrash?.(context, Buffer.concat(outputs[context.index]));
    return {
      ...provenance("exec", seed, settings, machine),
      cycles: emulator.cycle,
      instructions: ends.reduce((total, { instructions }) => total + instructions, 0),
      status,
      failure,
      copies: ends,
      warnings: [...warnings],
      profile: instruments?.profiler?.functions(),
    };
  } finally {
    for (const copy of copies) copy.closeFiles();
  }
}
