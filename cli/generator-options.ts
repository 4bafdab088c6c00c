/** The options of the task-set generator, for the commands that generate. */
import type { InferredOptionTypes } from "yargs";
import { DEFAULT_INPUTS, type GeneratorSettings } from "../tasksets/generate.js";
import { LIMITS, resolveWorkload } from "../tasksets/task-set.js";
import { METHODS, type MethodName } from "../tasksets/utilizations.js";
import { integerOption, numberOption, textOption } from "./options.js";
import { workersOption } from "./task-set-options.js";

export const MAX_PERCENT = 1000;

export const generatorOptions = {
  method: {
    describe: "How to draw the tasks' loads",
    choices: Object.keys(METHODS) as MethodName[],
    default: "paper" as MethodName,
    requiresArg: true,
  },
  workers: { ...workersOption, defaultDescription: "7" },
  "hi-tasks": { ...integerOption("hi-tasks", "Hi-tasks in a set", 0, LIMITS.tasks), defaultDescription: "7" },
  "lo-tasks": { ...integerOption("lo-tasks", "Lo-tasks in a set", 0, LIMITS.tasks), defaultDescription: "7" },
  "input-mean": {
    ...numberOption("input-mean", "Mean input size n", 0, LIMITS.inputSize),
    default: DEFAULT_INPUTS.mean,
  },
  "input-sd": {
    ...numberOption("input-sd", "Standard deviation of n", 0, LIMITS.inputSize),
    default: DEFAULT_INPUTS.sd,
  },
  wcet: textOption("Saved result of rmtp wcet, in place of the paper's WCET function"),
  workload: textOption("Shipped workload or file that the hi-tasks run on the emulator"),
} as const;

export function fromPercent(percent: number): number {
  return Number((percent / 100).toPrecision(12));
}

export async function generatorArguments(
  args: InferredOptionTypes<typeof generatorOptions>,
): Promise<Partial<GeneratorSettings>> {
  return {
    method: args.method,
    workers: args.workers,
    hiTasks: args["hi-tasks"],
    loTasks: args["lo-tasks"],
    inputs: { mean: args["input-mean"], sd: args["input-sd"] },
    wcet: args.wcet === undefined ? undefined : (await import("../tasksets/read-wcet.js")).readWcetFunction(args.wcet),
    workload: args.workload === undefined ? undefined : resolveWorkload(args.workload, "."),
  };
}
