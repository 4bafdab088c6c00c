/** A task set in any form that a caller may give. */
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { describeValue, quote } from "../../support/quote.js";
import { defineDocument, type ReadOptions } from "../../tasksets/define.js";
import { readTaskSet, type TaskSetFile } from "../../tasksets/read.js";
import type { TaskSetDocument } from "../../tasksets/schema.js";
import { LIMITS, pinTasks, type Task, type TaskSet } from "../../tasksets/task-set.js";

/** A file's path, an object of the JSON format, or what `readTaskSet` or `defineTaskSet` gave. */
export type TaskSetSource = string | TaskSetDocument | TaskSetFile | TaskSet;

function isWithin(value: unknown, min: number, max: number): boolean {
  return Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
}

/** Whether it has the form that `defineTask` gives. Callers change such tasks by hand, so it is not taken on trust. */
function isDefined(task: Task | null): boolean {
  if (typeof task?.name !== "string" || !["hi", "lo"].includes(task.criticality) || !task.inputs) return false;
  const { period, deadline, offset, wcet, loLimit, hiLimit, onMiss } = task;
  const hasWcet =
    typeof wcet === "number"
      ? isWithin(wcet, 0, LIMITS.ticks)
      : Number.isFinite(wcet?.a + wcet?.b) && "log" in wcet && "model" in wcet;
  return (
    hasWcet &&
    [period, deadline].every((ticks) => isWithin(ticks, 1, LIMITS.ticks)) &&
    [offset, loLimit, hiLimit].every((value) => isWithin(value, 0, LIMITS.ticks)) &&
    (onMiss === undefined || onMiss === "continue")
  );
}

/** Whether every chain of `after` leads, through tasks of the set, to a task that has none. */
function chainsHaveStarts(tasks: readonly Task[]): boolean {
  const afterByName = new Map(tasks.map(({ name, after }) => [name, after]));
  const settled = new Set<string | undefined>([undefined]);
  for (let before = 0; settled.size > before; ) {
    before = settled.size;
    for (const [name, after] of afterByName) if (settled.has(after)) settled.add(name);
  }
  return tasks.every(({ after }) => settled.has(after));
}

/** Anything else is read as a document, which gives it its defaults or says what is wrong with it. */
function isTaskSet(source: object): source is TaskSet {
  const { workers, tasks } = source as TaskSet;
  return (
    isWithin(workers, 1, LIMITS.workers) &&
    Array.isArray(tasks) &&
    isWithin(tasks.length, 1, LIMITS.tasks) &&
    tasks.every(isDefined) &&
    chainsHaveStarts(tasks)
  );
}

export function checkPins({ tasks, workers, partition }: TaskSet): void {
  const stranded = pinTasks(tasks, partition).find(({ worker = 1 }) => worker > workers);
  if (stranded) throw new InputError(`workers: task ${quote(stranded.name)} has a worker above ${workers}; give more`);
}

function withWorkers(taskSet: TaskSet, workers = taskSet.workers): TaskSet {
  checkPins({ ...taskSet, workers });
  return workers === taskSet.workers ? taskSet : { ...taskSet, workers };
}

export async function openTaskSet(source: TaskSetSource, options: ReadOptions, machine: Machine): Promise<TaskSetFile> {
  const { quantum, workers, columns, priorityOrder } = options;
  if (typeof source === "string") return readTaskSet(source, { quantum, workers, columns, priorityOrder, machine });
  if (typeof source !== "object" || source === null) {
    throw new InputError(`task set: ${describeValue(source)} is not allowed; give a task set, or the path of one`);
  }
  if ("taskSet" in source) return { ...source, taskSet: (await openTaskSet(source.taskSet, options, machine)).taskSet };
  const definition = isTaskSet(source)
    ? { taskSet: withWorkers(source, workers), quantum: source.quantum ?? 1, rounding: [], warnings: [] }
    : defineDocument(source, { quantum, workers, machine });
  return { format: "json", unit: "ticks", ...definition };
}
