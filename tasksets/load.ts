import type { Task } from "./task-set.js";
import { wcetTicks } from "./wcet-function.js";

/** Sums over tasks, in workers. */
export interface Load {
  /** C(l)/T of all tasks. */
  readonly utilization: number;
  /** C(l)/D of all tasks: the Pfair weights. */
  readonly density: number;
  /** C(h)/D of hi-tasks. */
  readonly hiDensity: number;
}

export function loadOf(tasks: readonly Task[], tickCycles: number): Load {
  let [utilization, density, hiDensity] = [0, 0, 0];
  for (const { wcet, loLimit, hiLimit, period, deadline, criticality } of tasks) {
    const loTicks = wcetTicks(wcet, loLimit, tickCycles);
    utilization += loTicks / period;
    density += loTicks / deadline;
    if (criticality === "hi") hiDensity += wcetTicks(wcet, hiLimit, tickCycles) / deadline;
  }
  return { utilization, density, hiDensity };
}
