/** What a task's `workload`, `function` and `args` mean together. */
import { InputError } from "../../emulator/input-error.js";
import type { Program } from "../../emulator/program.js";
import type { LoadOptions } from "../../emulator/programs/elf.js";
import type { Task } from "../../tasksets/task-set.js";
import { asWorkload, isWorkload, loadProgram } from "../../toolchain/load.js";
import { type FoundFunction, findFunction } from "../symbols/find-function.js";
import { INPUT_PLACEHOLDER, mentions, SIZE_PLACEHOLDER } from "./arguments.js";

type Naming = Pick<Task, "function" | "args">;

/** A workload, or any ELF program. */
export async function loadTimeable(nameOrPath: string, options?: LoadOptions): Promise<Program> {
  const program = await loadProgram(nameOrPath, options);
  return program.format === "elf" ? program : asWorkload(program);
}

/** The function whose calls are the jobs; none if the program offers jobs of its own. */
export function timedFunction(program: Program, { function: name, args = [] }: Naming): FoundFunction | undefined {
  if (name !== undefined || !isWorkload(program)) return findFunction(program, name);
  if (mentions(args, SIZE_PLACEHOLDER) || mentions(args, INPUT_PLACEHOLDER)) {
    throw new InputError(
      `${program.name}: a workload starts once for all its jobs, so its arguments cannot vary; rmtp_prepare gets n`,
    );
  }
  return undefined;
}

/** Loads a task's workload, and refuses a function or arguments that do not suit it. Gives what was assumed, too. */
export async function loadTaskProgram(
  task: Task,
  load: (nameOrPath: string) => Promise<Program>,
): Promise<{ program: Program; warnings: readonly string[] }> {
  const place = `task ${JSON.stringify(task.name)}`;
  try {
    const program = await load(task.workload as string);
    if (mentions(task.args, INPUT_PLACEHOLDER)) {
      throw new InputError(`${INPUT_PLACEHOLDER} is for rmtp wcet; tasks have no files`);
    }
    return { program, warnings: (timedFunction(program, task)?.warnings ?? []).map((text) => `${place}: ${text}`) };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}, workload: ${error.message}`) : error;
  }
}
