import { expect, test } from "vitest";
import { measureOverhead } from "#bench/overhead/overhead";
import { generateTaskSet } from "#tasksets/generate";

// These are emulated cycles, the same on every host.
test.each([
  ["dmc", 7],
  ["guarded", 7],
  ["guarded", 9],
])("%s takes under 5 percent of a tick when all %i hi-tasks of 14 overrun at once", async (policy, hiTasks) => {
  const counts = { hiTasks, loTasks: 14 - hiTasks };
  const { workers, tasks } = generateTaskSet({ utilization: 1, workload: "qsort", ...counts });
  const taskSet = { workers, tasks: tasks.map((task) => ({ ...task, inputs: [task.hiLimit] })) };
  const { cycles } = await measureOverhead({ taskSet, policy, ticks: 12 });
  expect(cycles.max).toBeLessThan(0.05 * 250_000);
  expect(cycles.min).toBeGreaterThan(0);
});
