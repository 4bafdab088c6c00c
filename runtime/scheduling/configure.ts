import type { TaskSet } from "../../tasksets/task-set.js";
import { wcetTicks } from "../../tasksets/wcet-function.js";
import { tabulateSteps } from "./wcet-steps.js";

/** Calls one of the kernel's exports, off the clock. */
export type KernelCall = (name: string, ...args: number[]) => number;

export interface KernelSettings {
  readonly tickCycles: number;
  /** If not, every job takes exactly its budget, as the jobs of a task with no workload always do. */
  readonly executesWorkloads: boolean;
  readonly reportsPhases?: boolean;
}

const IPC_UNITS = 1024;

/** Boots a fresh kernel with a task set, and gives its acceptance test's result. Its export "run" is then ready. */
export function configureKernel(call: KernelCall, taskSet: TaskSet, settings: KernelSettings): { accepted: boolean } {
  const { tasks, workers } = taskSet;
  const { tickCycles, executesWorkloads, reportsPhases = false } = settings;
  const { steps, ranges } = tabulateSteps(tasks, tickCycles);
  call("create", tasks.length, workers, steps.length, Number(reportsPhases));
  steps.forEach(({ limit, ticks }, index) => {
    call("setStep", index, limit, ticks);
  });
  tasks.forEach((task, index) => {
    const [loTicks, hiTicks] = [task.loLimit, task.hiLimit].map((n) => wcetTicks(task.wcet, n, tickCycles));
    const isTimed = !executesWorkloads || task.workload === undefined;
    const ipc = Math.round((task.targetIpc ?? 0) * IPC_UNITS);
    call("setTimes", index, task.period, task.deadline, task.offset);
    call("setWcet", index, task.loLimit, loTicks, hiTicks, ...ranges[index]);
    call("setKind", index, Number(task.criticality === "hi"), Number(isTimed), task.priority ?? 0, ipc);
  });
  return { accepted: call("start") !== 0 };
}
