import type { TaskSetDocument } from "./schema.js";
import { TASK_SET_FORMAT_VERSION, type Task, type TaskSet } from "./task-set.js";

type TaskDocument = TaskSetDocument["tasks"][number];

/** The task set in the file format, without the fields that only repeat a default. A job takes at least a tick there. */
export function taskSetDocument({ workers, durationTicks, policy, partition, tasks }: TaskSet): TaskSetDocument {
  return {
    ...{ formatVersion: TASK_SET_FORMAT_VERSION, workers },
    ...(durationTicks !== undefined && { durationTicks }),
    ...(policy !== undefined && { policy }),
    tasks: tasks.map((task, index) => taskDocument(partition ? { ...task, worker: partition[index] } : task)),
  };
}

function taskDocument({
  deadline,
  offset,
  loLimit,
  hiLimit,
  inputs,
  releases,
  args,
  reads,
  writes,
  ...rest
}: Task): TaskDocument {
  const takesInput = typeof rest.wcet !== "number" || hiLimit > 0;
  return {
    ...rest,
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
