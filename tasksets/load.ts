import { leastGap, type Task, wcetsOf } from "./task-set.js";

/** Sums over tasks, in workers. */
export interface Load {
  /** C(l)/T of all tasks. */
  readonly utilization: number;
  /** C(l)/min(D, T) of all tasks: the Pfair weights. */
  readonly density: number;
  /** C(h)/min(D, T) of hi-tasks. */
  readonly hiDensity: number;
}

export function loadOf(tasks: readonly Task[], tickCycles: number): Load {
  let [utilization, density, hiDensity] = [0, 0, 0];
  for (const task of tasks) {
    const { loTicks, hiTicks } = wcetsOf(task, tickCycles);
    const gap = leastGap(task, tasks);
    utilization += loTicks / gap;
    density += loTicks / Math.min(task.deadline, gap);
    if (task.criticality === "hi") hiDensity += hiTicks / Math.min(task.deadline, gap);
  }
  return { utilization, density, hiDensity };
}
