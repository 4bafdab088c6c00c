import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { runTaskSet } from "#runtime/runs/run";
import { TaskSetRunner } from "#runtime/runs/runner";
import { byDeadline } from "#runtime/runs/system";
import { loadPolicy, POLICY_NAMES } from "#runtime/scheduling/policies";
import { defineTaskSet } from "#tasksets/define";
import { generateTaskSet } from "#tasksets/generate";
import { PAPER_WCET } from "#tasksets/wcet-function";
import { SHORT_TICKS } from "./support";

const machine = SHORT_TICKS;
const wcet = { ...PAPER_WCET, a: PAPER_WCET.a / 50, b: PAPER_WCET.b / 50 };
const overloaded = generateTaskSet({ utilization: 1, inputs: { mean: 500, sd: 150 }, wcet, machine });

/** All that a run decided, without its cycles. */
async function decisions(taskSet, options) {
  const { hi, lo, accepted, schedule, trace } = await runTaskSet(taskSet, {
    machine,
    schedule: true,
    trace: true,
    ...options,
  });
  const jobs = trace.jobs.map(({ task, n, outcome, endTick, cause, slices }) => {
    return {
      task,
      n,
      outcome,
      endTick,
      cause,
      slices: slices.map((slice) => [slice.thread, slice.startTick, slice.endTick]),
    };
  });
  return { hi, lo, accepted, schedule, jobs };
}

test.each(POLICY_NAMES)("%s schedules jobs of fixed length alike on all engines", async (policy) => {
  const taskSet = byDeadline(overloaded, policy);
  const ideal = await decisions(taskSet, { policy, ticks: 120 });
  expect(ideal.hi.overran).toBeGreaterThan(0);
  expect(ideal.lo.finished).toBeLessThan(ideal.lo.released);
  for (const engine of ["detailed", "fast"])
    expect(await decisions(taskSet, { policy, engine, ticks: 120 })).toEqual(ideal);
});

test("a kernel that is slower than the timer still makes every decision, and says that it was late", async () => {
  const hurried = { ...machine, tickCycles: 1000, kernelBudgetCycles: 0 };
  const tasks = Array.from({ length: 40 }, (_, task) => ({ period: 5 + (task % 3), wcet: 1, offset: task % 2 }));
  const taskSet = defineTaskSet({ tasks });
  const options = { machine: hurried, ticks: 40 };
  expect(await decisions(taskSet, { ...options, engine: "detailed" })).toEqual(await decisions(taskSet, options));
  const { execution } = await runTaskSet(taskSet, { ...options, engine: "detailed" });
  expect(execution.kernel).toMatchObject({ ticksOverBudget: 40, lateTicks: expect.toSatisfy((ticks) => ticks > 30) });
});

test.each(["detailed", "fast"])("%s: 60 contexts keep their jobs through a context cache of 32", async (engine) => {
  const task = { criticality: "hi", period: 180, wcet: 20, inputs: [50], workload: "qsort" };
  const many = defineTaskSet({ tasks: Array(60).fill(task) });
  const run = (taskSet, contextCacheEntries) =>
    runTaskSet(taskSet, { engine, ticks: 180, trace: true, machine: { ...machine, contextCacheEntries } });
  const [spilling, roomy] = [await run(many, 32), await run(many, 64)];
  expect(spilling.hi).toMatchObject({ released: 60, finished: 60 });
  expect(spilling.trace.jobs.every((job) => job.preemptions > 0)).toBe(true);
  const work = ({ trace }) => trace.jobs.map(({ execution }) => [execution.outcome.result, execution.instructions]);
  expect(work(spilling)).toEqual(work(roomy));
  expect(spilling.execution.kernel.meanCycles).toBeGreaterThan(roomy.execution.kernel.meanCycles);
});

test("hundreds of tasks with workloads share the emulator's memory", async () => {
  const task = { criticality: "lo", period: 100, wcet: 2, inputs: [3], workload: "qsort" };
  const { lo } = await runTaskSet(defineTaskSet({ tasks: Array(300).fill(task) }), {
    ...{ engine: "fast", ticks: 100, machine: { ...machine, kernelBudgetCycles: 200_000 } },
  });
  expect(lo).toMatchObject({ released: 300, finished: 300 });
});

test("a policy that aborts or hangs on the emulator is named", async () => {
  const policy = await loadPolicy(fileURLToPath(new URL("fixtures/broken-policy.ts", import.meta.url)));
  const runner = new TaskSetRunner(policy, "fast", machine);
  const run = (count) =>
    runner.run(defineTaskSet({ tasks: Array(count).fill({ period: 2, wcet: 1 }) }), { ticks: 5, seed: 1 });
  await expect(run(1)).rejects.toThrow(/^policy broken-policy: the kernel stopped .*cannot rank/);
  await expect(run(2)).rejects.toThrow(/^policy broken-policy: .*endless loop/);
});
