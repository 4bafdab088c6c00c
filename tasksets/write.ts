import type { TaskSetDocument } from "./schema.js";
import { pinTasks, TASK_SET_FORMAT_VERSION, type Task, type TaskSet } from "./task-set.js";

type TaskDocument = TaskSetDocument["tasks"][number];

/** The task set in the file format, without the fields that only repeat a default. */
export function taskSetDocument({ workers, durationTicks, policy, partition, tasks }: TaskSet): TaskSetDocument {
  return {
    formatVersion: TASK_SET_FORMAT_VERSION,
    workers,
    ...(durationTicks !== undefined && { durationTicks }),
    ...(policy !== undefined && { policy }),
    tasks: pinTasks(tasks, partition).map(taskDocument),
  };
}

function taskDocument(task: Task): TaskDocument {
  const { deadline, offset, loLimit, hiLimit, inputs, releases, args, reads, writes, ...rest } = task;
  const takesInput = typeof rest.wcet !== "number" || hiLimit > 0;
  return {
    ...rest,
    // SimSo has tasks that take no time, and our format has none.
    ...(rest.wcet === 0 && { wcet: 1 }),
    ...(deadline !== rest.period && { deadline }),
    ...(offset > 0 && { offset }),
    ...(releases && { releases: [...releases] }),
    ...(args && { args: [...args] }),
    ...(reads && { reads: [...reads] }),
    ...(writes && { writes: [...writes] }),
    ...(takesInput && rest.wcetHi === undefined && { loLimit, hiLimit }),
    ...(takesInput && { inputs: "mean" in inputs ? inputs : [...inputs] }),
  };
}
