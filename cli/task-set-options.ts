/** What the commands that take a task-set file share. */

import type { Machine } from "../emulator/machine.js";
import type { TaskSetFile } from "../tasksets/read.js";
import { LIMITS, type TaskSet } from "../tasksets/task-set.js";
import { integerOption, numberOption, textOption } from "./options.js";

export const workersOption = integerOption("workers", "Number of workers", 1, LIMITS.workers);

export const taskSetOptions = {
  quantum: numberOption("quantum", "Length of a tick in the unit of the file's times", 1e-9, 1e12),
  workers: { ...workersOption, describe: "Number of workers, in place of the file's" },
  columns: textOption("Headings of a CSV file that has none, such as name,wcet,period"),
} as const;

interface TaskSetArguments {
  readonly quantum?: number;
  readonly workers?: number;
  readonly columns?: string;
}

/** Reads the file, and shows the reader's warnings on standard error. */
export async function loadTaskSetFile(path: string, args: TaskSetArguments, machine: Machine): Promise<TaskSetFile> {
  const { readTaskSet } = await import("../tasksets/read.js");
  const { quantum, workers, columns } = args;
  const file = await readTaskSet(path, { machine, quantum, workers, columns: columns?.split(",") });
  for (const warning of file.warnings) process.stderr.write(`warning: ${warning}\n`);
  return file;
}

export async function loadTaskSet(path: string, args: TaskSetArguments, machine: Machine): Promise<TaskSet> {
  return (await loadTaskSetFile(path, args, machine)).taskSet;
}
