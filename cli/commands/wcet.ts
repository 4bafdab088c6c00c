import type { Argv, CommandModule, InferredOptionTypes } from "yargs";
import { DEFAULT_MAX_CYCLES, DEFAULT_REPEATS } from "../../bench/wcet/defaults.js";
import { MAX_MEMORY_BYTES, MEBIBYTE } from "../../emulator/programs/layout.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { fitOptions } from "../fit-options.js";
import { engineOption, integerOption, rangeOption, seedOption, textOption } from "../options.js";
import { jobsOption, showReport, showWarnings } from "../report-options.js";

const flag = (describe: string) => ({ describe, type: "boolean", default: false }) as const;

const options = {
  input: textOption("File with the jobs' data, such as MiBench's input_small.dat"),
  sizes: {
    ...rangeOption("sizes", "Input sizes n", 0, LIMITS.inputSize, "whole number"),
    defaultDescription: "50:1000:50",
  },
  threads: { ...integerOption("threads", "Hardware threads that run the job at once", 1, 15), defaultDescription: "7" },
  repeats: {
    ...integerOption("repeats", "Inputs for each size and thread", 1, 1000),
    defaultDescription: `${DEFAULT_REPEATS}; 1 with --input`,
  },
  engine: engineOption(["detailed", "fast"], "detailed"),
  seed: seedOption,
  validate: flag("Try the bound on fresh and unkind inputs, and beside cache thrashers"),
  sensitivity: flag("Show how A moves with the assumed machine parameters"),
  "ipc-control": flag("Show how priority and a target IPC narrow the spread of cycles"),
  compare: textOption("File of n and cycles, measured elsewhere; shows the emulator's error"),
  "max-cycles": {
    ...integerOption("max-cycles", "Cycles after which a job is taken to be endless", 1, Number.MAX_SAFE_INTEGER),
    default: DEFAULT_MAX_CYCLES,
  },
  memory: integerOption("memory", "Limit of each guest's memory, in MiB", 1, MAX_MEMORY_BYTES / MEBIBYTE),
  jobs: jobsOption,
  ...fitOptions,
} as const;

const builder = (yargs: Argv) =>
  yargs
    .positional("workload", {
      describe: "qsort, qsort-large, bubble-sort, image-filter, shortest-paths, fft, or a .ts, .wasm or ELF file",
      type: "string",
      default: "qsort",
    })
    .options(options)
    .example("$0 wcet", "The paper's measurement: qsort on 7 threads")
    .example("$0 wcet qsort --input input_small.dat", "The same on MiBench's words")
    .example("$0 wcet ./mine.ts --validate --margin 20 --out mine", "Your own routine, and where its bound breaks")
    .example("$0 wcet --compare board.csv", "The emulator's error against a real board");

export default {
  command: "wcet [workload]",
  describe: "Measure a workload's cycles, fit them to its input size, and convert them to ticks",
  builder,
  async handler(args) {
    const { readMachine } = await import("../../support/read-machine.js");
    const { wcetPage } = await import("../../bench/wcet/views/pages.js");
    const { measureWcet } = await import("../../bench/wcet/wcet.js");
    const { withProgress } = await import("../output.js");
    const { workload, input, sizes, threads, repeats, engine, seed, validate, sensitivity, model, log, jobs } = args;
    const reference =
      args.compare === undefined
        ? undefined
        : (await import("../../bench/wcet/measurements-file.js")).readMeasurements(
            args.compare,
            args.columns?.split(","),
          );
    const wcetOptions = {
      ...{ workload, input, sizes, threads, repeats, engine, seed, validate, sensitivity, model, log, jobs },
      machine: await readMachine(args.machine),
      margin: args.margin / 100,
      ipcControl: args["ipc-control"],
      maxCycles: args["max-cycles"],
      memoryBytes: args.memory && args.memory * MEBIBYTE,
      compare: reference?.samples,
    };
    const result = await withProgress((onProgress) => measureWcet({ ...wcetOptions, onProgress }));
    showWarnings([...(reference?.warnings ?? []), ...result.warnings]);
    await showReport("wcet", result, wcetPage(result), args.json, args.out);
  },
} satisfies CommandModule<object, InferredOptionTypes<typeof options> & { workload: string }>;
