/** Runs a program, or one job of a workload, as its options describe. */

import type { Context } from "../../emulator/core/context.js";
import { InputError } from "../../emulator/input-error.js";
import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import type { StandardStreams } from "../../emulator/programs/linux/file-table.js";
import { DEBUGGED_ENGINE_WARNING, openDebugger } from "../../runtime/debug/open.js";
import type { TraceOptions } from "../../runtime/debug/trace.js";
import { FAILURE_STATUS } from "../../runtime/programs/copy.js";
import { DEFAULT_MAX_CYCLES, DEFAULT_SIZE, type ExecResult, executeProgram } from "../../runtime/programs/execute.js";
import { GUEST_OPTIONS, grantsOf } from "../../runtime/programs/options.js";
import { threadOf } from "../../runtime/programs/run-copies.js";
import { CONTROL_OPTIONS, engine, gdb, machine, seed } from "../../support/common-options.js";
import { checkOptions, custom, flag, type Given, integer, libraryOnly, refuser, text } from "../../support/options.js";
import { finishInTurns } from "../../support/progress.js";
import { readMachine } from "../../support/read-machine.js";
import { loadProgram } from "../../toolchain/load.js";

export const PROGRAM_OPTIONS = {
  engine: engine(["detailed", "fast"], "detailed"),
  threads: { ...integer("Run this many copies at once", 1, PARAMETERS.hardwareThreads.max), default: 1 },
  ...GUEST_OPTIONS,
  maxCycles: { ...integer("Stop the guest after this many cycles", 1, 1e15), default: DEFAULT_MAX_CYCLES },
  size: { ...integer("A workload's n", 0, 2 ** 31 - 1), defaultText: `${DEFAULT_SIZE}` },
  input: text("File with the data for a workload's mailbox"),
  profile: flag("List cycles and stalls by function"),
  gdb,
  /** The guest's standard input. */
  stdin: libraryOnly(
    custom<string | Uint8Array>(
      "",
      "text or bytes",
      (value) => typeof value === "string" || value instanceof Uint8Array,
    ),
  ),
  machine,
  seed,
  ...CONTROL_OPTIONS,
};

export type ProgramOptions = Given<typeof PROGRAM_OPTIONS>;

export interface ProgramResult extends ExecResult {
  /** What the guest wrote, read as UTF-8; and its standard output as it was. */
  readonly stdout: string;
  readonly stderr: string;
  readonly output: Uint8Array;
}

/** As `wcet --input` reads it. */
async function readMailboxData(
  path: string,
  program: string,
  size = DEFAULT_SIZE,
): Promise<{ data?: Uint8Array; warnings: readonly string[] }> {
  const [{ workloadTraits }, { readInputFile }] = await Promise.all([
    import("../wcet/catalogue.js"),
    import("../wcet/input-file.js"),
  ]);
  return readInputFile(path, workloadTraits(program), size);
}

/** What the command may ask for beyond the library's options. */
export interface Watch {
  readonly trace?: TraceOptions;
  /** Given the profile as folded stacks. */
  readonly onStacks?: (text: string) => void;
}

/** Their code is loaded only if one is wanted. */
async function loadInstruments(
  program: Program,
  machine: Machine,
  options: ProgramOptions,
  { trace, onStacks }: Watch,
) {
  const profile = options.profile || onStacks !== undefined;
  if (options.engine === "fast" && (profile || trace)) {
    throw new InputError(
      "--profile and --trace see single instructions, and the fast engine does not; use --engine detailed",
    );
  }
  if (!profile && !trace && options.gdb === undefined) return {};
  const { Instruments } = await import("../../runtime/debug/instruments.js");
  const attached = await openDebugger(options.gdb, options.signal);
  return { attached, instruments: new Instruments(program, machine, { profile, trace, debugger: attached, threadOf }) };
}

export async function runOnStreams(
  path: string,
  streams: StandardStreams,
  given: ProgramOptions,
  watch: Watch = {},
): Promise<ExecResult> {
  const { memory, input, signal, onProgress, ...options } = checkOptions(PROGRAM_OPTIONS, given);
  const machine = await readMachine(options.machine);
  const program = await loadProgram(text("").check(path, refuser("program")), {
    memoryBytes: memory && memory * MEBIBYTE,
  });
  const { data, warnings } =
    input === undefined ? { data: undefined, warnings: [] } : await readMailboxData(input, path, options.size);
  const grants = grantsOf(options);
  const { instruments, attached } = await loadInstruments(program, machine, { ...options, signal }, watch);
  const engine = instruments ? "detailed" : options.engine;
  const remarks = engine === options.engine ? [] : [DEBUGGED_ENGINE_WARNING];
  const crashes: [context: Context, output: Uint8Array][] = [];
  const onCrash = (context: Context, output: Uint8Array): number => crashes.push([context, output]);
  const steps = executeProgram(program, streams, { ...options, engine, machine, grants, data, instruments, onCrash });
  let result: ExecResult | undefined;
  try {
    result = await finishInTurns(steps, signal, (cycle) => onProgress?.(`running ${path}`, cycle, options.maxCycles));
  } finally {
    attached?.end(result?.status ?? FAILURE_STATUS, crashes.length > 0);
  }
  if (instruments?.profiler) watch.onStacks?.(instruments.profiler.foldedStacks());
  const crash = crashes[0] && (await import("../../runtime/debug/crash.js")).explainCrash(...crashes[0]);
  return { ...result, warnings: [...remarks, ...warnings, ...result.warnings], ...(crash && { crash }) };
}

/** A guest that fails is no exception: the result has its `failure`. */
export async function runProgram(path: string, options: ProgramOptions = {}): Promise<ProgramResult> {
  let unread = Buffer.from(checkOptions(PROGRAM_OPTIONS, options).stdin ?? "");
  const [written, errors]: Uint8Array[][] = [[], []];
  const input = (lengthBytes: number): Uint8Array => {
    const bytes = unread.subarray(0, lengthBytes);
    unread = unread.subarray(bytes.length);
    return bytes;
  };
  const result = await runOnStreams(
    path,
    { input, output: (bytes) => written.push(bytes), error: (bytes) => errors.push(bytes) },
    options,
  );
  const output = Buffer.concat(written);
  return { ...result, stdout: output.toString(), stderr: Buffer.concat(errors).toString(), output };
}
