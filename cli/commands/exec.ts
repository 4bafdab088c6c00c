import { PROGRAM_OPTIONS, runOnStreams, type Watch } from "../../bench/exec/run-program.js";
import { printable } from "../../emulator/programs/symbols.js";
import { HOST_STREAMS } from "../../runtime/programs/host-streams.js";
import { flag, integer, text } from "../../support/options.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
import { OutputFile, writeJsonFile, writeOutputFile } from "../../support/write.js";
import { defineCommand, json } from "../command.js";
import { formatTable, printResult, showWarnings } from "../output.js";

const STANDARD_INPUT = 0;
const MAX_KEPT_INSTRUCTIONS = 10_000_000;
const EXIT_BROKEN_PIPE = 141;

export default defineCommand({
  operand: { name: "program", describe: "an ELF, .ts or .wasm file, or a shipped workload" },
  rest: "the program's arguments",
  options: {
    ...PROGRAM_OPTIONS,
    stats: text("Write cycles, instructions and stalls to this JSON file"),
    trace: flag("List every instruction on standard error"),
    traceFile: text("The same, in this file"),
    traceValues: flag("Trace, and show what each instruction writes"),
    traceLast: integer("Trace only the last so many instructions", 1, MAX_KEPT_INSTRUCTIONS),
    profileFile: text("Write the profile to this file as folded stacks, for a flame graph"),
    json: { ...json, describe: "Write the statistics to standard output, and the guest's output to standard error" },
  },
  examples: [
    ["rmtp exec ./sort --read words.txt -- words.txt", "Run a C program on a file"],
    ["rmtp exec ./sort --threads 7 --stats stats.json", "Count the cycles of seven copies"],
    ["rmtp exec job.ts --size 500 --profile", "See where one job's cycles go"],
    ["rmtp exec ./sort --trace-last 50 --trace-values", "See what led to a crash"],
    ["rmtp exec ./sort --gdb 1234", "Wait for gdb-multiarch: target remote :1234"],
  ],
  async run({ stats, trace, traceFile, traceValues, traceLast, profileFile, json, ...options }, { operand, rest }) {
    claimOutputs([stats, traceFile, profileFile]);
    for (const input of [STANDARD_INPUT, ...(options.read ?? []), ...rest]) refuseIfOutput(input);
    let file: OutputFile | undefined;
    const write = (text: string): void => {
      if (traceFile !== undefined) file ??= new OutputFile(traceFile, "growing");
      if (file) file.write(text);
      else HOST_STREAMS.error(Buffer.from(text));
    };
    const streams = json ? { ...HOST_STREAMS, output: HOST_STREAMS.error } : HOST_STREAMS;
    const isTraced = trace || traceValues || (traceFile ?? traceLast) !== undefined;
    const watch: Watch = {
      trace: isTraced ? { write, showsValues: traceValues, lastInstructions: traceLast } : undefined,
      onStacks: profileFile === undefined ? undefined : (stacks) => writeOutputFile(profileFile, stacks),
    };
    const result = await runOnStreams(operand, streams, { ...options, args: rest }, watch).catch((error: Error) => {
      file?.abandon();
      if (error.name !== "BrokenPipe") throw error;
      return process.exit(EXIT_BROKEN_PIPE);
    });
    file?.close();
    if (stats !== undefined) writeJsonFile(stats, result);
    if (options.profile && result.profile) {
      const { profileTable } = await import("../../runtime/debug/profile.js");
      process.stderr.write(`${formatTable(profileTable(result.profile))}\n`);
    }
    const results = result.copies.flatMap((copy) => (copy.result === undefined ? [] : `result: ${copy.result}`));
    if (json || results.length > 0) printResult(json, result, () => results.join("\n"));
    else showWarnings(result.warnings);
    if (result.failure !== undefined) process.stderr.write(`rmtp: ${printable(`${operand}: ${result.failure}`)}\n`);
    if (result.crash) {
      const { formatCrash } = await import("../../runtime/debug/crash-text.js");
      process.stderr.write(`${formatCrash(result.crash, true)}\n`);
    }
    process.exitCode = result.status;
  },
});
