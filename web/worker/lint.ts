/** Reads a task set or a machine as it is typed. It gives nothing, and throws if the file is faulty. */
import { readMachine } from "#support/read-machine";
import { READ_OPTIONS } from "#tasksets/options";
import { readTaskSet } from "#tasksets/read";
import type { Words } from "../state/words.js";
import { parseOptions } from "./job.js";

/** Without an operand it reads the machine alone. */
export async function lint(words: Words): Promise<void> {
  const options = parseOptions(READ_OPTIONS, words);
  const machine = await readMachine(options.machine);
  if (words.operand !== "") await readTaskSet(words.operand, { ...options, machine });
}
