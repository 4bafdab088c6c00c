/** The generator, as its options set it up. */
import type { Machine } from "../emulator/machine.js";
import { machineOf } from "../support/machine-file.js";
import { checkOptions, type Given } from "../support/options.js";
import { drawTaskSet, type GeneratorSettings } from "./draw.js";
import { DEFAULT_INPUTS, GENERATE_OPTIONS, type GENERATOR_OPTIONS } from "./options.js";
import { readWcetFunction } from "./read-wcet.js";
import { resolveWorkload, type TaskSet } from "./task-set.js";
import { PAPER_WCET } from "./wcet-function.js";

const PAPER_TASKS_OF_EACH_KIND = 7;

export type GenerateOptions = Given<typeof GENERATE_OPTIONS>;

/** `options` have been checked. */
export function generatorSettings(options: Given<typeof GENERATOR_OPTIONS>, machine: Machine): GeneratorSettings {
  const { method = "paper", workers = machine.hardwareThreads - 1, wcet = PAPER_WCET, workload } = options;
  const { hiTasks = PAPER_TASKS_OF_EACH_KIND, loTasks = PAPER_TASKS_OF_EACH_KIND, inputs = DEFAULT_INPUTS } = options;
  return {
    method,
    workers,
    hiTasks,
    loTasks,
    wcet: typeof wcet === "string" ? readWcetFunction(wcet) : wcet,
    inputs: { mean: options.inputMean ?? inputs.mean, sd: options.inputSd ?? inputs.sd },
    ...(workload !== undefined && { workload: resolveWorkload(workload, ".") }),
  };
}

export function generateTaskSet(options: GenerateOptions = {}): TaskSet {
  const checked = checkOptions(GENERATE_OPTIONS, options);
  const machine = machineOf(checked.machine);
  return drawTaskSet(generatorSettings(checked, machine), { ...checked, machine });
}
