import { isSporadic } from "../../tasksets/releases.js";
import { indexOfTask, type TaskSet, wcetsOf } from "../../tasksets/task-set.js";
import { tabulateSteps } from "./wcet-steps.js";

/** Calls one of the kernel's exports, off the clock. */
export type KernelCall = (name: string, ...args: number[]) => number;

export interface KernelSettings {
  readonly tickCycles: number;
  /** There every job takes exactly its budget, as the jobs of a task with no workload always do. */
  readonly isIdeal: boolean;
  /** If false, the kernel only counts the jobs that it starts and pre-empts, and sends no event for each. */
  readonly isTraced?: boolean;
}

const IPC_UNITS = 1024;

/** Boots a fresh kernel with a task set, and gives its acceptance test's result. */
export function configureKernel(call: KernelCall, taskSet: TaskSet, settings: KernelSettings): { accepted: boolean } {
  const { tasks, workers } = taskSet;
  const { tickCycles, isIdeal, isTraced = true } = settings;
  const { steps, ranges } = tabulateSteps(tasks, tickCycles);
  call("create", tasks.length, workers, steps.length, Number(isIdeal), Number(isTraced));
  steps.forEach(({ limit, ticks }, index) => {
    call("setStep", index, limit, ticks);
  });
  tasks.forEach((task, index) => {
    const { loTicks, hiTicks } = wcetsOf(task, tickCycles);
    const isTimed = isIdeal || task.workload === undefined;
    const ipc = Math.round((task.targetIpc ?? 0) * IPC_UNITS);
    call("setTimes", index, task.period, task.deadline, task.offset);
    call("setWcet", index, task.loLimit, loTicks, hiTicks, ...ranges[index]);
    call("setKind", index, Number(task.criticality === "hi"), Number(isTimed), task.priority ?? -1, ipc);
    const { jitter = 0, after, onMiss, fixedPriority, worker } = task;
    if (isSporadic(task) || onMiss || task.deadline > task.period || loTicks === 0) {
      call(
        "setReleases",
        index,
        Number(isSporadic(task)),
        jitter,
        indexOfTask(after, tasks),
        Number(onMiss === "continue"),
      );
    }
    if (fixedPriority || worker) call("setPlacement", index, fixedPriority ?? 0, worker ?? 0);
  });
  return { accepted: call("start") !== 0 };
}
