import { expect, test } from "vitest";
import { generateTaskSet, measureOverhead } from "#bench/index";
import { kernelGuestName, loadShipped } from "#toolchain/shipped";

// These are emulated cycles, the same on every host.
test("a tick of a large set costs what changed in it, and the work around it is reported", async () => {
  const { cycles, boot, growth } = await measureOverhead({ ticks: 4, growth: [64, 256], growthTicks: 9 });
  expect(cycles.max).toBeLessThan(5000);
  expect(growth[0].cycles.max).toBeLessThan(12_500);
  expect(growth[1].cycles.median).toBeLessThan(4000);
  expect(growth[1].preparation.median).toBeGreaterThan(0);
  expect(growth[1].boot.firstTickCycles).toBeGreaterThan(10 * boot.firstTickCycles);
});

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

test("a load of exactly m, and a cache that the workers have emptied, cost little", async () => {
  const { phases } = await measureOverhead({ taskSet: "examples/tasksets/all-at-once.yaml", ticks: 25 });
  // With long division it is over 4,000.
  expect(phases.findDrop.max).toBeLessThan(2500);
  // Without prefetching, seven tasks' misses come one after another in the scan, and it is over 650.
  expect(phases.selection.median).toBeLessThan(600);
});

test.each(["dmc", "guarded"])(
  "%s stays under 5,000 cycles when 14 tasks release at once beside thrashers",
  async (policy) => {
    const { cycles } = await measureOverhead({ taskSet: "examples/tasksets/all-at-once.yaml", policy, ticks: 13 });
    expect(cycles.max).toBeLessThan(5000);
  },
);

test("the code that boot loads into the cache ends before boot's own", () => {
  const { run, ...others } = loadShipped(kernelGuestName("guarded")).exports;
  expect(Math.min(...Object.values(others))).toBeGreaterThan(run);
});
