import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { checkOptions, integer, text } from "../../support/options.js";
import { claimOutputs } from "../../support/outputs.js";
import { provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { writeJsonFile } from "../../support/write.js";
import { drawTaskSet, seedOfSet } from "../../tasksets/draw.js";
import { generatorSettings } from "../../tasksets/generate.js";
import { GENERATE_OPTIONS } from "../../tasksets/options.js";
import { taskSetDocument } from "../../tasksets/write.js";
import { defineCommand, json } from "../command.js";
import { printResult } from "../output.js";

export default defineCommand({
  options: {
    ...GENERATE_OPTIONS,
    sets: integer("Write this many sets, from --index on, into the folder --out", 1, 100_000),
    out: text("File to write, in place of standard output; with --sets, a folder"),
    json,
  },
  examples: [
    ["rmtp generate --utilization 95 > set.json", "One of the paper's sets of 14 tasks"],
    ["rmtp generate --method randfixedsum --lo-tasks 30 --sets 50 --out sets", "50 sets of 37 tasks"],
  ],
  async run({ sets, out, json, ...given }) {
    const options = checkOptions(GENERATE_OPTIONS, given);
    const { seed, utilization, index: first } = options;
    if (sets !== undefined && out === undefined)
      throw new InputError("--sets: each set needs a file; name a folder with --out");
    const pathOf = (folder: string, offset: number): string =>
      sets === undefined ? folder : join(folder, `set-${first + offset}.json`);
    const files = out === undefined ? [] : Array.from({ length: sets ?? 1 }, (_, offset) => pathOf(out, offset));
    claimOutputs(files);
    const machine = await readMachine(options.machine);
    const generator = generatorSettings(options, machine);
    const document = (index: number): object => ({
      ...taskSetDocument(drawTaskSet(generator, { utilization, index, seed, machine })),
      origin: {
        ...provenance("generate", seed, { ...generator, utilization, index }, machine),
        runSeed: seedOfSet(seed, utilization, index),
      },
    });
    // A task set is JSON, with or without --json.
    if (out === undefined) return printResult(true, document(first), () => "");
    for (const [offset, path] of files.entries()) writeJsonFile(path, document(first + offset));
    printResult(json, { files }, () => `Wrote ${files.length === 1 ? files[0] : `${files.length} sets to ${out}`}`);
  },
});
