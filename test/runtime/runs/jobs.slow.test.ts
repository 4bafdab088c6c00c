import { beforeAll, describe, expect, test } from "vitest";
import { DEFAULT_MACHINE, timerPeriodCycles } from "#emulator/machine";
import { EmulatedRun } from "#runtime/runs/emulated-run";
import { GuestLoader } from "#runtime/runs/guest-loader";
import { runTaskSet } from "#runtime/runs/run";
import { TraceRecorder } from "#runtime/runs/trace";
import { loadPolicy } from "#runtime/scheduling/policies";
import { finishAtOnce } from "#support/progress";
import { defineTaskSet } from "#tasksets/define";
import { scratchFile } from "../../helpers/files";
import { MOODY, moodyResult, SHORT_TICKS } from "./support";

const machine = { ...DEFAULT_MACHINE, tickCycles: 30_000 };
const period = timerPeriodCycles(machine);
const moody = (name, fields) => ({ name, criticality: "lo", workload: MOODY, ...fields });

let loader: GuestLoader;
beforeAll(async () => {
  loader = new GuestLoader(await loadPolicy("dmc"));
});

describe.each(["detailed", "fast"])("%s", (engine) => {
  async function start(document, options) {
    const taskSet = defineTaskSet(document, { machine });
    return new EmulatedRun(taskSet, await loader.load(taskSet), { engine, machine, ...options });
  }

  async function run(document, ticks) {
    const recorder = new TraceRecorder(period);
    const [onEvent, onJobSettled] = [recorder.record.bind(recorder), recorder.recordExecution.bind(recorder)];
    const result = finishAtOnce((await start(document, { ticks, onEvent, onJobSettled })).steps());
    const { jobs } = recorder.finish(ticks);
    return { ...result, jobs, jobsOf: (task) => jobs.filter((job) => job.task === task) };
  }

  test("jobs that are pre-empted and migrated give the right results", async () => {
    const tasks = [40, 45, 50].map((n, index) => moody(`t${index}`, { period: 24, wcet: 16, inputs: [n] }));
    const { jobs, lo, migrations } = await run({ workers: 2, tasks }, 48);
    expect(lo).toMatchObject({ released: 6, finished: 6 });
    expect(migrations).toBeGreaterThan(0);
    for (const { n, preemptions, execution } of jobs) {
      expect(preemptions).toBeGreaterThan(0);
      expect(execution.outcome.result).toBe(moodyResult(n));
    }
  });

  test("a job records the cycles that it held a thread for, against those of its budget", async () => {
    const tasks = [moody("work", { period: 20, wcet: 10, inputs: [20] }), { name: "other", period: 2, wcet: 1 }];
    const { jobsOf, execution: totals } = await run({ workers: 1, tasks }, 20);
    const [{ execution, slices, usedTicks }] = jobsOf(0);
    const held = slices.reduce((sum, slice) => sum + slice.endCycle - slice.startCycle, 0);
    expect(slices.length).toBeGreaterThan(1);
    expect(Math.abs(execution.usedCycles - held)).toBeLessThan(200 * slices.length);
    expect(execution.allowedCycles).toBe(10 * 30_000);
    expect(usedTicks).toBe(Math.ceil(execution.usedCycles / period));
    expect(totals.tasks).toEqual([
      {
        task: "work",
        jobs: 1,
        usedCycles: execution.usedCycles,
        allowedCycles: 300_000,
        maxShare: execution.usedCycles / 300_000,
      },
    ]);
  });

  test("a job dropped half-way leaves nothing behind", async () => {
    const wcet = { model: "n", a: 30_000, b: 0 };
    const tasks = [
      moody("victim", { period: 20, wcet: 15, inputs: [40] }),
      { name: "burst", criticality: "hi", period: 40, offset: 2, wcet, loLimit: 4, hiLimit: 16, inputs: [16] },
    ];
    const [dropped, next] = (await run({ workers: 1, tasks }, 40)).jobsOf(0);
    expect(dropped).toMatchObject({ outcome: "dropped", endTick: 2, cause: { task: 1, job: 0, slotsNeeded: 12 } });
    expect(dropped.execution.instructions).toBeGreaterThan(1000);
    expect(next.execution.outcome).toMatchObject({ ok: true, result: moodyResult(40) });
  });

  test("a guest that traps, never ends, fails its check or cannot prepare is stopped, and all else goes on", async () => {
    const tasks = [
      moody("moody", { criticality: "hi", period: 4, wcet: 2, inputs: [1, 5, 2, 5, 3, 5, 4, 5] }),
      moody("steady", { period: 4, wcet: 2, inputs: [6] }),
    ];
    const { jobsOf, hi, lo, execution } = await run({ workers: 1, tasks }, 32);
    const failures = ["trapped", "exceeded", "trapped", "trapped"];
    expect(jobsOf(0).map((job) => job.outcome)).toEqual(failures.flatMap((outcome) => [outcome, "finished"]));
    expect(hi).toMatchObject({ released: 8, finished: 4, missed: 4, trapped: 3, exceeded: 1 });
    expect(lo).toMatchObject({ released: 8, finished: 8 });
    expect(execution.faults.map(({ task, job, reason }) => `${task} ${job} ${reason}`)).toEqual([
      expect.stringMatching(/^moody 0 run failed: thread 1 at 0x.*out of bounds/),
      expect.stringMatching(/^moody 2 exceeded its WCET.* 60000 allowed/),
      expect.stringMatching(/^moody 4 result failed: .*wrong result/),
      expect.stringMatching(/^moody 6 prepare failed: .*cannot prepare/),
    ]);
  });

  test("the outside supplies a job's size and data, and gets its output as it finishes", async () => {
    const ended = [];
    const tasks = [
      { name: "sort", criticality: "lo", period: 3, offset: 1, wcet: 2, hiLimit: 9, inputs: [5, 6], workload: "qsort" },
    ];
    const inputs = [{ n: 3, data: Buffer.from("pear apple quince") }, { n: 10 }];
    const stepped = await start({ tasks }, { feed: (_, job) => inputs[job], onJobEnd: (job) => ended.push(job) });
    expect(stepped.upcomingReleases()).toEqual([]);
    stepped.step();
    expect(stepped.upcomingReleases()).toEqual([{ task: 0, job: 0, n: 5 }]);
    stepped.step();
    expect(ended).toHaveLength(1);
    expect(Buffer.from(ended[0].outcome.output).toString()).toBe("quince\npear\napple\n");
    expect(Math.floor(ended[0].cycle / period)).toBe(1);
    stepped.step();
    stepped.step();
    expect(stepped.upcomingReleases()).toEqual([{ task: 0, job: 1, n: 6 }]);
    expect(stepped.result()).toMatchObject({ ticks: 4, lo: { released: 1, finished: 1 } });
    expect(() => stepped.step()).toThrow(/"sort": n = 10 .* hiLimit of 9/);
  });

  test("a job that needs nearly all its tick is stopped if the kernel has no budget of its own", async () => {
    const document = { tasks: [moody("tight", { period: 1, wcet: 1, inputs: [5] })] };
    const { usedCycles } = (await run(document, 1)).jobs[0].execution;
    const exceeded = async (kernelBudgetCycles) => {
      const tight = { ...machine, tickCycles: usedCycles + 500, kernelBudgetCycles };
      return finishAtOnce((await start(document, { machine: tight, ticks: 1 })).steps()).lo.exceeded;
    };
    expect([await exceeded(12_500), await exceeded(0)]).toEqual([0, 1]);
  });

  test("a stalled worker uses up its job's budget", async () => {
    const stepped = await start(
      { workers: 1, tasks: [moody("work", { period: 2, wcet: 2, inputs: [5] })] },
      { ticks: 4 },
    );
    expect(() => stepped.stallWorker(2, 1)).toThrow(/thread 2 is no worker/);
    stepped.stallWorker(1, 2);
    expect(finishAtOnce(stepped.steps()).lo).toMatchObject({ released: 2, exceeded: 1, finished: 1 });
  });
});

test("a job that is dropped before it ran keeps its task's memory", async () => {
  const counter = scratchFile(
    "counter.ts",
    `let jobs = 0;
export function prepare(n: i32, seed: i32): void {}
export function run(): void { jobs++; }
export function result(): i32 { return jobs; }`,
  );
  const tasks = [
    { name: "burst", period: 5, wcet: 2, wcetHi: 5, inputs: [2, 5, 2] },
    { name: "control", criticality: "lo", period: 5, wcet: 2, workload: counter },
  ];
  const { trace } = await runTaskSet(
    { workers: 1, tasks },
    { engine: "detailed", machine: SHORT_TICKS, ticks: 15, trace: true },
  );
  const fates = trace.jobs.filter(({ task }) => task === 1).map((job) => job.execution.outcome?.result ?? job.outcome);
  expect(fates).toEqual([1, "dropped", 2]);
});
