/** Writes a task set with its WCET functions refitted to what a run saw. */
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { FunctionCheck } from "../../runtime/runs/function-watch.js";
import { quoteAll } from "../../support/quote.js";
import { writeJsonFile } from "../../support/write.js";
import { defineTaskSet } from "../../tasksets/define.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { taskSetDocument } from "../../tasksets/write.js";

/** A task with no job to judge by keeps its function. Gives warnings. */
export function writeRefitted(
  path: string,
  taskSet: TaskSet,
  checks: readonly FunctionCheck[],
  machine: Machine,
): string[] {
  const refitted = new Map(checks.map((check) => [check.task, check.refitted]));
  const tasks = taskSet.tasks.map((task) => ({ ...task, wcet: refitted.get(task.name) ?? task.wcet }));
  const document = taskSetDocument({ ...taskSet, tasks });
  writeJsonFile(path, document);
  const cutShort = checks.filter(({ unfinishedJobs }) => unfinishedJobs > 0).map(({ task }) => task);
  const warnings = [
    checks.length === 0 && `${path}: no job of a workload finished, so no function has changed`,
    cutShort.length > 0 &&
      `${path}: jobs of ${quoteAll(cutShort)} were stopped unfinished, so their functions are still too small; ` +
        "refit under --policy guarded, which lets jobs go on",
  ].filter((warning) => warning !== false);
  try {
    defineTaskSet(document, { machine });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(`${path}: needs an edit before it runs (${error.message})`);
  }
  return warnings;
}
