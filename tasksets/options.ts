/** How a task set is read and generated, for the commands and the library. */
import { columns, machine, seed } from "../support/common-options.js";
import { choice, fileOr, integer, libraryOnly, number, percentage, record, text } from "../support/options.js";
import { LIMITS } from "./task-set.js";
import { METHODS, type MethodName } from "./utilizations.js";
import { LOG_BASES, WCET_MODELS, type WcetFunction } from "./wcet-function.js";

export const MAX_UTILIZATION_PERCENT = 1000;
/** The paper gives no figures for its distribution. These make its baseline finish about 60% of lo-jobs. */
export const DEFAULT_INPUTS = { mean: 200, sd: 100 } as const;

export const READ_OPTIONS = {
  /** The length of a tick in the unit of the given times. */
  quantum: number("Length of a tick in the unit of the file's times", 1e-9, 1e12),
  workers: integer("Number of workers, in place of the file's", 1, LIMITS.workers),
  columns: columns("Headings of a CSV file's columns, such as name,wcet,period; an empty one skips its column"),
  priorityOrder: choice("Which number wins in a table's priority column", ["higher", "lower"]),
  machine,
};

const inputSize = (describe: string) => number(describe, 0, LIMITS.inputSize);
const wcetFunction = record("", {
  model: { ...choice("", WCET_MODELS), default: "nlogn" },
  a: number("", 0, Number.MAX_SAFE_INTEGER),
  b: { ...number("", -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER), default: 0 },
  log: { ...choice("", LOG_BASES), default: "e" },
});

export const GENERATOR_OPTIONS = {
  method: { ...choice("How to draw the tasks' loads", Object.keys(METHODS) as MethodName[]), defaultText: "paper" },
  workers: { ...integer("Number of workers", 1, LIMITS.workers), defaultText: "7" },
  hiTasks: { ...integer("Hi-tasks in a set", 0, LIMITS.tasks), defaultText: "7" },
  loTasks: { ...integer("Lo-tasks in a set", 0, LIMITS.tasks), defaultText: "7" },
  inputMean: { ...inputSize("Mean input size n"), defaultText: `${DEFAULT_INPUTS.mean}` },
  inputSd: { ...inputSize("Standard deviation of n"), defaultText: `${DEFAULT_INPUTS.sd}` },
  /** `inputMean` and `inputSd` as one. */
  inputs: libraryOnly(record("", { mean: inputSize(""), sd: inputSize("") })),
  /** C(n) of every hi-task. */
  wcet: fileOr<WcetFunction>("Saved result of rmtp wcet, in place of the paper's WCET function", wcetFunction.check),
  workload: text("Shipped workload or file that the hi-tasks run on the emulator"),
  seed,
  machine,
};

export const GENERATE_OPTIONS = {
  /** The sum of C(l)/T for each worker, as a fraction. */
  utilization: {
    ...percentage("Load of each worker, in percent", MAX_UTILIZATION_PERCENT),
    default: 0.9,
    defaultText: "90",
  },
  ...GENERATOR_OPTIONS,
  index: { ...integer("Which of a sweep's sets at this utilization", 0, 2 ** 31 - 1), default: 0 },
};
