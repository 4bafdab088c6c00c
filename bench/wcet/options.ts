/** The options of `wcet` and `fit`, for the commands and the library. */
import { MAX_MEMORY_BYTES } from "../../emulator/programs/layout.js";
import { GUEST_OPTIONS } from "../../runtime/programs/options.js";
import { CONTROL_OPTIONS, columns, engine, jobs, machine, seed } from "../../support/common-options.js";
import {
  choice,
  fileOr,
  flag,
  integer,
  libraryOnly,
  list,
  number,
  percentage,
  range,
  record,
  text,
} from "../../support/options.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { LOG_BASES, WCET_MODELS } from "../../tasksets/wcet-function.js";
import { DEFAULT_MAX_CALL_CYCLES, DEFAULT_MAX_CALLS, DEFAULT_MAX_CYCLES, DEFAULT_REPEATS } from "./defaults.js";
import type { Sample } from "./fit.js";

const { MAX_SAFE_INTEGER } = Number;

export const samples = fileOr<readonly Sample[]>(
  "File of n and cycles, measured elsewhere; shows the emulator's error",
  list(record("", { n: integer("", 0, MAX_SAFE_INTEGER), cycles: number("", 1, MAX_SAFE_INTEGER) })).check,
);

export const FIT_OPTIONS = {
  /** "best" takes the model with the highest R². */
  model: choice("Growth of the function", [...WCET_MODELS, "best"]),
  log: { ...choice("Base of the logarithm", LOG_BASES), default: "e" },
  /** A fraction that is added to the bounding fit. */
  margin: { ...percentage("Safety margin on the function, in percent", 10_000), default: 0 },
  columns: columns("Headings of a file of measurements that has none, such as n,cycles"),
  machine,
};

export const WCET_OPTIONS = {
  workload: { ...text("A shipped workload, or a .ts, .wasm or ELF file"), default: "qsort" },
  function: { ...text("Time each call of this function of an ELF file"), defaultText: "main, if it offers no job" },
  input: text("File with the jobs' data, such as MiBench's input_small.dat"),
  sizes: { ...range(integer("Input sizes n", 0, LIMITS.inputSize)), defaultText: "50:1000:50" },
  threads: { ...integer("Hardware threads that run the job at once", 1, 15), defaultText: "7" },
  repeats: {
    ...integer("Inputs for each size and thread", 1, 1000),
    defaultText: `${DEFAULT_REPEATS}; 1 with --input or a function`,
  },
  engine: engine(["detailed", "fast"], "detailed"),
  seed,
  validate: flag("Try the bound on fresh and unkind inputs, and beside cache thrashers"),
  sensitivity: flag("Show how A moves with the assumed machine parameters"),
  ipcControl: flag("Show how priority and a target IPC narrow the spread of cycles"),
  /** Cycles measured elsewhere. Their sizes are the default of `sizes`. */
  compare: samples,
  maxCycles: {
    ...integer("Cycles after which a job is taken to be endless", 1, MAX_SAFE_INTEGER),
    defaultText: `${DEFAULT_MAX_CYCLES}; ${DEFAULT_MAX_CALL_CYCLES} for a function`,
  },
  maxCalls: { ...integer("Calls to time in each run of the program", 1, 1e9), default: DEFAULT_MAX_CALLS },
  ...GUEST_OPTIONS,
  /** `memory`, in bytes. */
  memoryBytes: libraryOnly(integer("", 1, MAX_MEMORY_BYTES)),
  jobs,
  ...FIT_OPTIONS,
  ...CONTROL_OPTIONS,
};
