import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { measureDepartures } from "#bench/executed/departures";
import { Replayer } from "#bench/executed/replay";
import { countNeedlessDrops, measureWcetScaling, scaleTask } from "#bench/executed/wcet-scaling";
import { sweep } from "#bench/sweep/sweep";
import { runTaskSet } from "#runtime/runs/run";
import { defineTaskSet } from "#tasksets/define";
import { loadWorkload } from "#toolchain/load";
import { rmtpJson, scratchFolder } from "../../helpers/cli";
import { SHORT_TICKS } from "../../runtime/runs/support";

const wcet = { model: "nlogn", a: 400, b: 3000, log: "e" };
const small = {
  machine: SHORT_TICKS,
  wcet,
  inputs: { mean: 60, sd: 20 },
  sets: 2,
  ticks: 200,
  utilizations: [0.95],
  jobs: 1,
};

test("the comparison's two sides are the ideal and the executed sweep", async () => {
  const options = { ...small, policies: ["dmc", "mc"] };
  const { rows, jobTicks, jobCycles, kernel } = await measureDepartures(options);
  for (const [side, engine] of [
    ["ideal", "ideal"],
    ["executed", "fast"],
  ]) {
    const swept = (await sweep({ ...options, engine })).rows;
    const counts = ({ loReleased, loFinished, loDropped, hiMissed }) => ({
      loReleased,
      loFinished,
      loDropped,
      hiMissed,
    });
    expect(rows.map((row) => counts(row[side]))).toEqual(swept.map(counts));
  }
  expect(rows[1].executed.executionRate).toBeGreaterThan(rows[1].ideal.executionRate);
  expect(jobTicks.usedTicks).toBeLessThan(jobTicks.budgetTicks);
  expect(jobCycles.alone).toBeLessThan(jobCycles.preempted);
  expect(jobCycles.alone).toBeLessThan(jobCycles.executed);
  expect(kernel.ticks).toBe(4 * 200);
});

test("a replay takes as long as a job that had the machine to itself, and longer with cache loss", async () => {
  const taskSet = defineTaskSet({ tasks: [{ period: 2, wcet: 1, inputs: [200], workload: "qsort" }] });
  const { trace, machine } = await runTaskSet(taskSet, { engine: "fast", ticks: 6, trace: true });
  const job = trace.jobs[2];
  const replayer = new Replayer(await loadWorkload("qsort"), { engine: "fast", machine, seed: 1 });
  const unbroken = replayer.replay(job);
  expect(unbroken.aloneCycles / job.execution.usedCycles).toBeCloseTo(1, 1);
  expect(unbroken.preemptedCycles / unbroken.aloneCycles).toBeCloseTo(1, 1);
  const broken = replayer.replay({ ...job, slices: Array(4).fill(job.slices[0]) });
  expect(broken.preemptedCycles / broken.aloneCycles).toBeGreaterThan(1.05);
});

test("every scale gets the inputs that the largest still fits", () => {
  const task = { deadline: 12, loLimit: 5, hiLimit: 10, wcet: { model: "n", a: 1000, b: 0, log: "e" } };
  expect(scaleTask(task, 0.5, 1.5, 1000)).toMatchObject({ loLimit: 5, hiLimit: 8, wcet: { a: 500 } });
  expect(() => scaleTask({ ...task, wcet: { ...task.wcet, b: 9000 } }, 1, 1.5, 1000)).toThrow(/--scales/);
});

test("a drop is needless only if the overrunning job finished within C(l)", () => {
  const overran = (job, outcome, usedTicks) => ({
    task: 0,
    job,
    outcome,
    usedTicks,
    budgetTicks: 9,
    overrun: { extraTicks: 4 },
  });
  const jobs = [overran(0, "finished", 5), overran(1, "finished", 6), overran(2, "trapped", 1)];
  const droppedFor = (job) => ({ cause: { task: 0, job } });
  expect([0, 1, 2].map((job) => countNeedlessDrops([droppedFor(job), {}], jobs))).toEqual([1, 0, 0]);
});

test("too small a function causes misses, and too large a one needless drops", async () => {
  const { rows } = await measureWcetScaling({ ...small, scales: [0.05, 1.3], fillers: ["filler"] });
  const [tooSmall, tooLarge] = rows;
  expect(tooSmall.hiReleased).toBe(tooLarge.hiReleased);
  expect(tooSmall.hiExceeded).toBeGreaterThan(0);
  expect(tooSmall.needlessDrops).toBe(0);
  expect(tooLarge.hiExceeded).toBe(0);
  expect(tooLarge.needlessDrops).toBeGreaterThan(0);
});

test.each([
  ["executed", "executed-budget.svg", ["--filler", "cache-thrasher"], 3],
  ["wcet-scale", "wcet-scale.svg", ["--scales", "0.7,1.3"], 4],
])("rmtp %s writes its plots", (command, plot, args, rowCount) => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "wcet.json"), JSON.stringify({ fit: wcet }));
  writeFileSync(join(folder, "machine.json"), JSON.stringify({ tickCycles: 5000 }));
  const settings =
    "--wcet wcet.json --machine machine.json --sets 1 --ticks 60 --utilizations 90 --input-mean 60 --out out";
  const { rows, format } = rmtpJson([command, ...settings.split(" "), ...args], { cwd: folder });
  expect(format).toBe(`rmtp-${command}`);
  expect(rows).toHaveLength(rowCount);
  expect(existsSync(join(folder, "out", plot))).toBe(true);
});
