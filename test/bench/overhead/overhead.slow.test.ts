import { describe, expect, test } from "vitest";
import { distributionOf, histogramOf } from "#bench/overhead/distribution";
import { measureOverhead, measureOverheadByTick } from "#bench/overhead/overhead";
import { overheadBlocks } from "#bench/overhead/views";
import { runTaskSet } from "#runtime/runs/run";
import { defineTaskSet } from "#tasksets/define";
import { rmtpJson } from "../../helpers/cli";
import { SHORT_TICKS } from "../../runtime/runs/support";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const taskSet = defineTaskSet({ tasks: Array.from({ length: 10 }, (_, task) => ({ period: 3 + task, wcet: 2 })) });
const measure = (changes) => measureOverhead({ taskSet, ticks: 30, machine: { ...SHORT_TICKS, ...changes } });

test("percentiles are by nearest rank, and bins have round widths", () => {
  const values = Array.from({ length: 200 }, (_, index) => 200 - index);
  expect(distributionOf(values)).toEqual({ min: 1, median: 100, mean: 100.5, p99: 198, max: 200 });
  expect(histogramOf([3, 19, 20, 700])).toEqual([
    { from: 0, to: 20, count: 2 },
    { from: 20, to: 40, count: 1 },
    { from: 700, to: 720, count: 1 },
  ]);
});

test.each(["dmc", "guarded"])(
  "the default set overruns, and the worst tick of %s is under a fiftieth of a tick",
  (policy) => {
    const result = rmtpJson(["overhead", "--policy", policy, "--ticks", "40", "--growth", "0"]);
    const { cycles, phases, timer, hi, settings } = result;
    expect(settings.taskSet.tasks).toHaveLength(14);
    expect(hi.overran).toBeGreaterThan(0);
    expect(hi.missed).toBe(0);
    expect(cycles.min).toBeGreaterThan(0);
    expect(cycles.max).toBeLessThan(0.02 * 250_000);
    expect(sum(Object.values(phases).map((phase) => phase.mean))).toBeCloseTo(cycles.mean);
    expect(timer).toMatchObject({ neededPeriodCycles: 250_000 + cycles.max, ticksOverBudget: 0 });
  },
);

test("the cycles of thread 0's counter agree with the clock at the event port", async () => {
  const { cycles } = await measure();
  const { trace } = await runTaskSet(taskSet, { engine: "detailed", ticks: 30, machine: SHORT_TICKS, trace: true });
  const ends = trace.kernelSpans.filter((span) => span.phase === "dispatch").map((span) => span.endCycle);
  const fromTimerToDispatched = sum(ends.map((cycle, tick) => cycle - tick * trace.periodCycles)) / 30;
  // The counter also has the few instructions with which the kernel goes back to sleep.
  expect(cycles.mean - fromTimerToDispatched).toBeGreaterThan(0);
  expect(cycles.mean - fromTimerToDispatched).toBeLessThan(50);
});

describe("when ten tasks release together", () => {
  const together = defineTaskSet({ tasks: Array.from({ length: 10 }, () => ({ period: 4, wcet: 2 })) });
  async function ticksOn(machine) {
    const ticks = [];
    await measureOverheadByTick({ taskSet: together, ticks: 9, machine }, (tick) => ticks.push(tick));
    return ticks;
  }

  test("the kernel warms its cache just before the timer, and reports it", async () => {
    const warmed = (await ticksOn(SHORT_TICKS)).filter(({ preparationCycles }) => preparationCycles > 0);
    expect(warmed.map(({ tick }) => tick)).toEqual([4, 8]);
    const { trace } = await runTaskSet(together, { engine: "detailed", ticks: 5, machine: SHORT_TICKS, trace: true });
    const [span, ...others] = trace.kernelSpans.filter(({ phase }) => phase === "preparation");
    expect(others).toEqual([]);
    expect(span.endCycle - span.startCycle).toBe(warmed[0].preparationCycles);
    expect(span.startCycle).toBeGreaterThan(3.5 * trace.periodCycles);
    expect(span.endCycle).toBeLessThan(4 * trace.periodCycles);
  });

  test("warming that lasts past the timer counts as overhead", async () => {
    const ticks = await ticksOn({ dataCacheBytes: 1024, memoryLatencyCycles: 1000, tickCycles: 1_000_000 });
    expect(ticks[4].preparationCycles).toBeGreaterThan(0);
    for (const { cycles, latencyCycles } of ticks) expect(cycles).toBeGreaterThanOrEqual(latencyCycles);
  });
});

test("loading the kernel's code at boot is reported, and follows the memory", async () => {
  const [usual, slow] = [await measure(), await measure({ memoryLatencyCycles: 130 })];
  // Each line takes 100 cycles more, and the code is 10 to 20 KB.
  const lines = (slow.boot.codeCycles - usual.boot.codeCycles) / 100;
  expect(lines * 32).toBeGreaterThan(10_000);
  expect(lines * 32).toBeLessThan(20_000);
  expect(usual.boot.codeCycles).toBeGreaterThan(38 * lines);
});

test("the cycles follow the machine, and the instructions do not", async () => {
  const [usual, slowSwaps] = [await measure(), await measure({ contextSwapCycles: 104 })];
  expect(slowSwaps.instructions).toEqual(usual.instructions);
  expect(slowSwaps.phases.dispatch.mean).toBeGreaterThan(usual.phases.dispatch.mean + 100);
});

test("ticks over the budget are counted, and the report says what to do", async () => {
  const { cycles } = await measure();
  const tight = await measure({ kernelBudgetCycles: Math.round(cycles.p99 / 2) });
  expect(tight.timer.ticksOverBudget).toBeGreaterThan(0);
  expect(tight.timer.ticksOverBudget).toBeLessThan(30);
  expect(overheadBlocks(tight)).toContainEqual(expect.stringMatching(/passed its budget.*kernelBudgetCycles/));
});

test("the work at boot grows with the number of tasks, far faster than the worst tick", async () => {
  const { growth } = await measureOverhead({ taskSet, ticks: 1, growth: [7, 40, 256], growthTicks: 2 });
  expect(growth.map((point) => point.tasks)).toEqual([7, 40, 256]);
  expect(growth[1].cycles.max).toBeGreaterThan(growth[0].cycles.max);
  expect(growth[2].cycles.max).toBeLessThan(2 * growth[1].cycles.max);
  expect(growth[2].boot.firstTickCycles).toBeGreaterThan(2 * growth[1].boot.firstTickCycles);
});
