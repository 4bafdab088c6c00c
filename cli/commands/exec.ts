import { openSync } from "node:fs";
import type { ArgumentsCamelCase, Argv, CommandModule } from "yargs";
import { InputError } from "../../emulator/input-error.js";
import { PARAMETERS } from "../../emulator/machine.js";
import { MAX_MEMORY_BYTES, MEBIBYTE } from "../../emulator/programs/layout.js";
import type { ExecResult } from "../../runtime/programs/execute.js";
import { engineOption, integerOption, jsonOption, machineOption, seedOption, textOption } from "../options.js";

const STANDARD_ERROR = 2;
const EXIT_BROKEN_PIPE = 141;

const grantOption = (describe: string) => ({ ...textOption(describe), array: true, nargs: 1 }) as const;

/** Grants add up, which takes a parser that collects every repeated option. For the others the last one counts. */
const PARSER = { "populate--": true, "duplicate-arguments-array": true, "parse-positional-numbers": false };
const LISTS = ["read", "write", "_", "--"];

function keepLastValues(args: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(args)) {
    if (Array.isArray(value) && !LISTS.includes(name)) args[name] = value.at(-1);
  }
}

const builder = (yargs: Argv) =>
  yargs
    .parserConfiguration(PARSER)
    .middleware(keepLastValues, true)
    .usage("$0 exec <program> [options] [-- ARGUMENTS]\n\nRun a static MIPS program, or one job of a workload")
    .positional("program", {
      describe: "An ELF, .ts or .wasm file, or a shipped workload",
      type: "string",
      demandOption: true,
    })
    .options({
      engine: engineOption(["detailed", "fast"], "detailed"),
      threads: {
        ...integerOption("threads", "Run this many copies at once", 1, PARAMETERS.hardwareThreads.max),
        default: 1,
      },
      read: grantOption("Let the guest read this file or folder; may be repeated"),
      write: grantOption("Let the guest read and change this file or folder; may be repeated"),
      memory: integerOption("memory", "Limit in MiB (default 64; 16 for WebAssembly)", 1, MAX_MEMORY_BYTES / MEBIBYTE),
      "max-cycles": integerOption("max-cycles", "Stop the guest after this many cycles (default 1e10)", 1, 1e15),
      size: integerOption("size", "A workload's n (default 1000)", 0, 2 ** 31 - 1),
      input: textOption("File with the data for a workload's mailbox"),
      stats: textOption("Write cycles, instructions and stalls to this JSON file"),
      profile: { describe: "List cycles and stalls by function on standard error", type: "boolean" },
      trace: { describe: "List every instruction on standard error", type: "boolean" },
      "trace-file": textOption("The same, in this file"),
      machine: machineOption,
      seed: seedOption,
      json: {
        ...jsonOption,
        describe: "Write the statistics to standard output, and the guest's output to standard error",
      },
    })
    .example("$0 exec ./sort --read words.txt -- words.txt", "Run a C program on a file")
    .example("$0 exec ./sort --threads 7 --stats stats.json", "Count the cycles of seven copies")
    .example("$0 exec job.ts --size 500 --profile", "See where one job's cycles go");

type Options = ReturnType<typeof builder> extends Argv<infer Parsed> ? Parsed : never;
type Arguments = ArgumentsCamelCase<Options>;

function openTrace({ trace, traceFile }: Arguments): number | undefined {
  if (traceFile === undefined) return trace ? STANDARD_ERROR : undefined;
  try {
    return openSync(traceFile, "w");
  } catch (error) {
    throw new InputError(
      `${traceFile}: cannot be written (${(error as NodeJS.ErrnoException).code}); choose another path`,
    );
  }
}

/** As `wcet --input` reads it. */
async function readMailboxData(path: string, { program, size }: Arguments): Promise<Uint8Array> {
  const { DEFAULT_SIZE } = await import("../../runtime/programs/execute.js");
  const { workloadTraits } = await import("../../bench/wcet/catalogue.js");
  const { readInputFile } = await import("../../bench/wcet/input-file.js");
  const { data, warnings } = readInputFile(path, workloadTraits(program), size ?? DEFAULT_SIZE);
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
  return data;
}

async function execute(args: Arguments): Promise<ExecResult> {
  const [{ executeProgram }, { HOST_STREAMS, writeAll }, { readMachine }, { loadProgram }] = await Promise.all([
    import("../../runtime/programs/execute.js"),
    import("../../runtime/programs/host-streams.js"),
    import("../../support/read-machine.js"),
    import("../../toolchain/load.js"),
  ]);
  const { engine, threads, maxCycles, size, seed, profile, read = [], write = [] } = args;
  const machine = await readMachine(args.machine);
  const program = await loadProgram(args.program, { memoryBytes: args.memory && args.memory * MEBIBYTE });
  const trace = openTrace(args);
  return executeProgram(program, args.json ? { ...HOST_STREAMS, output: HOST_STREAMS.error } : HOST_STREAMS, {
    ...{ engine, threads, maxCycles, size, seed, profile, machine },
    args: args["--"] as string[] | undefined,
    grants: [...read.map((path) => ({ path })), ...write.map((path) => ({ path, writable: true }))],
    data: args.input === undefined ? undefined : await readMailboxData(args.input, args),
    onTrace: trace === undefined ? undefined : (text) => writeAll(trace, Buffer.from(text)),
  });
}

/** Loads only what the options ask for: a plain run should start and end quickly. */
async function report(result: ExecResult, { stats, json }: Arguments): Promise<void> {
  const lines = result.warnings.map((warning) => `warning: ${warning}`);
  if (stats !== undefined) (await import("../../support/write.js")).writeJsonFile(stats, result);
  if (result.profile) {
    const [{ profileTable }, { formatTable }] = await Promise.all([
      import("../../runtime/programs/profile.js"),
      import("../output.js"),
    ]);
    lines.push(formatTable(profileTable(result.profile)));
  }
  for (const line of lines) process.stderr.write(`${line}\n`);
  if (json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`);
  else
    for (const copy of result.copies) if (copy.result !== undefined) process.stdout.write(`result: ${copy.result}\n`);
}

export default {
  command: "exec <program>",
  describe: "Run a static MIPS program, or one job of a workload",
  builder,
  async handler(args) {
    const result = await execute(args).catch((error: Error) => {
      if (error.name !== "BrokenPipe") throw error;
      return process.exit(EXIT_BROKEN_PIPE);
    });
    await report(result, args);
    if (result.failure !== undefined) throw new InputError(`${args.program}: ${result.failure}`);
    process.exitCode = result.status;
  },
} satisfies CommandModule<object, Options>;
