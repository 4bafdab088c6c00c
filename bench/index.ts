/** The library: what the commands do, as functions. Whatever is exported here keeps working in every later release. */
export { InputError } from "../emulator/input-error.js";
export { DEFAULT_MACHINE, type Machine } from "../emulator/machine.js";
export { type RunOptions, type RunResult, runTaskSet } from "../runtime/runs/run.js";
export { readMachine } from "../support/read-machine.js";
export { defineTaskSet } from "../tasksets/define.js";
export { type GenerateOptions, generateTaskSet } from "../tasksets/generate.js";
export { readTaskSet } from "../tasksets/read.js";
export type { TaskSet } from "../tasksets/task-set.js";
export { type CheckOptions, type CheckResult, checkTaskSet } from "./check/check.js";
export { type ProgramOptions, type ProgramResult, runProgram } from "./exec/run-program.js";
export { type SteppedRun, type SteppedRunOptions, startRun } from "./hil/stepped-run.js";
export { measureOverhead, type OverheadOptions, type OverheadResult } from "./overhead/overhead.js";
export { type SweepOptions, sweep } from "./sweep/sweep.js";
export type { SweepResult } from "./sweep/totals.js";
export { type FitOptions, type FitResult, fitWcet } from "./wcet/fit-file.js";
export { measureWcet, type WcetOptions, type WcetResult } from "./wcet/wcet.js";
