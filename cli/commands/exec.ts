import { PROGRAM_OPTIONS, runOnStreams } from "../../bench/exec/run-program.js";
import { InputError } from "../../emulator/input-error.js";
import { HOST_STREAMS } from "../../runtime/programs/host-streams.js";
import { profileTable } from "../../runtime/programs/profile.js";
import { flag, text } from "../../support/options.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
import { OutputFile, writeJsonFile } from "../../support/write.js";
import { defineCommand, json } from "../command.js";
import { formatTable, printResult, showWarnings } from "../output.js";

const STANDARD_INPUT = 0;
const EXIT_BROKEN_PIPE = 141;

export default defineCommand({
  operand: { name: "program", describe: "an ELF, .ts or .wasm file, or a shipped workload" },
  rest: "the program's arguments",
  options: {
    ...PROGRAM_OPTIONS,
    stats: text("Write cycles, instructions and stalls to this JSON file"),
    trace: flag("List every instruction on standard error"),
    traceFile: text("The same, in this file"),
    json: { ...json, describe: "Write the statistics to standard output, and the guest's output to standard error" },
  },
  examples: [
    ["rmtp exec ./sort --read words.txt -- words.txt", "Run a C program on a file"],
    ["rmtp exec ./sort --threads 7 --stats stats.json", "Count the cycles of seven copies"],
    ["rmtp exec job.ts --size 500 --profile", "See where one job's cycles go"],
  ],
  async run({ stats, trace, traceFile, json, ...options }, { operand, rest }) {
    claimOutputs([stats, traceFile]);
    for (const input of [STANDARD_INPUT, ...(options.read ?? []), ...rest]) refuseIfOutput(input);
    let file: OutputFile | undefined;
    const onTrace = (text: string): void => {
      if (traceFile !== undefined) file ??= new OutputFile(traceFile, "growing");
      if (file) file.write(text);
      else HOST_STREAMS.error(Buffer.from(text));
    };
    const streams = json ? { ...HOST_STREAMS, output: HOST_STREAMS.error } : HOST_STREAMS;
    const isTraced = trace || traceFile !== undefined;
    const result = await runOnStreams(
      operand,
      streams,
      { ...options, args: rest },
      isTraced ? onTrace : undefined,
    ).catch((error: Error) => {
      file?.abandon();
      if (error.name !== "BrokenPipe") throw error;
      return process.exit(EXIT_BROKEN_PIPE);
    });
    file?.close();
    if (stats !== undefined) writeJsonFile(stats, result);
    if (result.profile) process.stderr.write(`${formatTable(profileTable(result.profile))}\n`);
    const results = result.copies.flatMap((copy) => (copy.result === undefined ? [] : `result: ${copy.result}`));
    if (json || results.length > 0) printResult(json, result, () => results.join("\n"));
    else showWarnings(result.warnings);
    if (result.failure !== undefined) throw new InputError(`${operand}: ${result.failure}`);
    process.exitCode = result.status;
  },
});
