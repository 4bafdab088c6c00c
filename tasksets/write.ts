import type { TaskSetDocument } from "./schema.js";
import { TASK_SET_FORMAT_VERSION, type Task, type TaskSet } from "./task-set.js";

type TaskDocument = TaskSetDocument["tasks"][number];

/** The task set in the file format, without the fields that only repeat a default. */
export function taskSetDocument({ tasks, ...rest }: TaskSet): TaskSetDocument {
  return { formatVersion: TASK_SET_FORMAT_VERSION, ...rest, tasks: tasks.map(taskDocument) };
}

function taskDocument({ deadline, offset, loLimit, hiLimit, inputs, ...rest }: Task): TaskDocument {
  const takesInput = typeof rest.wcet !== "number" || hiLimit > 0;
  return {
    ...rest,
    ...(deadline < rest.period && { deadline }),
    ...(offset > 0 && { offset }),
    ...(takesInput && { loLimit, hiLimit, inputs: "mean" in inputs ? inputs : [...inputs] }),
  };
}
