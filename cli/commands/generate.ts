import { join } from "node:path";
import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { InputError } from "../../emulator/input-error.js";
import { generateTaskSet, generatorSettings, seedOfSet } from "../../tasksets/generate.js";
import { fromPercent, generatorArguments, generatorOptions, MAX_PERCENT } from "../generator-options.js";
import { integerOption, jsonOption, machineOption, numberOption, seedOption, textOption } from "../options.js";

const options = {
  utilization: { ...numberOption("utilization", "Load of each worker, in percent", 0, MAX_PERCENT), default: 90 },
  ...generatorOptions,
  index: { ...integerOption("index", "Which of a sweep's sets at this utilization", 0, 2 ** 31 - 1), default: 0 },
  sets: integerOption("sets", "Write this many sets, from --index on, into the folder --out", 1, 100_000),
  out: textOption("File to write, in place of standard output; with --sets, a folder"),
  seed: seedOption,
  machine: machineOption,
  json: jsonOption,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .options(options)
    .example("$0 generate --utilization 95 > set.json", "One of the paper's sets of 14 tasks")
    .example("$0 generate --method randfixedsum --lo-tasks 30 --sets 50 --out sets", "50 sets of 37 tasks");

export default {
  command: "generate",
  describe: "Generate random task sets",
  builder,
  async handler(args) {
    const { provenance } = await import("../../support/provenance.js");
    const { readMachine } = await import("../../support/read-machine.js");
    const { writeJsonFile } = await import("../../support/write.js");
    const { taskSetDocument } = await import("../../tasksets/write.js");
    const { printResult } = await import("../output.js");
    const { seed, sets, out } = args;
    const machine = await readMachine(args.machine);
    const generator = generatorSettings({ ...(await generatorArguments(args)), machine });
    const utilization = fromPercent(args.utilization);
    const document = (index: number): object => {
      const settings = { ...generator, utilization, index };
      const origin = {
        ...provenance("generate", seed, settings, machine),
        runSeed: seedOfSet(seed, utilization, index),
      };
      return { ...taskSetDocument(generateTaskSet({ ...settings, seed, machine })), origin };
    };
    if (out === undefined) {
      if (sets !== undefined) throw new InputError("--sets: each set needs a file; name a folder with --out");
      return printResult(true, document(args.index), String);
    }
    const files = Array.from({ length: sets ?? 1 }, (_, offset) => {
      const path = sets === undefined ? out : join(out, `set-${args.index + offset}.json`);
      writeJsonFile(path, document(args.index + offset));
      return path;
    });
    printResult(
      args.json,
      { files },
      () => `Wrote ${files.length === 1 ? files[0] : `${files.length} sets to ${out}`}`,
    );
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options>>;
