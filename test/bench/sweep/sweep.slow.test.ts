import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { RatioEstimate, shareInterval } from "#bench/sweep/intervals";
import { sweep } from "#bench/sweep/sweep";
import { measureWcet } from "#bench/wcet/wcet";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { IdealEngine } from "#runtime/scheduling/ideal";
import { loadPolicy } from "#runtime/scheduling/policies";
import { packagePath } from "#support/package-path";
import { seedOfSet } from "#tasksets/draw";
import { generateTaskSet } from "#tasksets/generate";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";

test("Wilson's interval matches the textbook's", () => {
  expect(shareInterval(81, 263)).toEqual([expect.closeTo(0.2553, 4), expect.closeTo(0.3662, 4)]);
  expect(shareInterval(0, 20)).toEqual([0, expect.closeTo(0.1611, 4)]);
});

test("with equal wholes, a ratio's interval is Student's for the mean", () => {
  const estimate = new RatioEstimate();
  for (const part of [40, 44, 48, 52, 56, 60]) estimate.add(part, 100);
  // The variance is 56, and t for 5 degrees of freedom is 2.571.
  const reach = (2.571 * Math.sqrt(56 / 6)) / 100;
  expect(estimate.interval).toEqual([expect.closeTo(0.5 - reach, 3), expect.closeTo(0.5 + reach, 3)]);
});

test("a row sums the runs of its sets", async () => {
  const { rows } = await sweep({ policies: ["mc"], utilizations: [0.9], sets: 12, ticks: 800, seed: 5 });
  const engine = new IdealEngine(await loadPolicy("mc"));
  const runs = Array.from({ length: 12 }, (_, index) => {
    const taskSet = generateTaskSet({ utilization: 0.9, seed: 5, index });
    return engine.run(taskSet, { ticks: 800, seed: seedOfSet(5, 0.9, index), tickCycles: 250_000 });
  });
  const total = (count) => runs.reduce((sum, run) => sum + Number(count(run)), 0);
  expect(rows).toMatchObject([
    {
      executionRate: total(({ lo }) => lo.finished) / total(({ lo }) => lo.released),
      successRate: total(({ hi, lo }) => hi.missed + lo.missed === 0) / 12,
      hiMissRate: total(({ hi }) => hi.missed > 0) / 12,
      migrationsPerTick: total(({ migrations }) => migrations) / (12 * 800),
    },
  ]);
});

test("the curves have the shape that the paper reports", async () => {
  const { rows } = await sweep({ utilizations: [0.4, 0.8, 1.05], sets: 30, jobs: 1 });
  const [dmc, mc] = ["dmc", "mc"].map((name) => rows.filter(({ policy }) => policy === name));
  expect(dmc.map(({ successRate }) => successRate)).toEqual([1, 1, 0]);
  expect(dmc[1].executionRate).toBeGreaterThan(0.999);
  expect(mc[1].executionRate).toSatisfy((rate) => rate > 0.45 && rate < 0.75);
  expect(mc[1].successRate).toBeLessThan(0.6);
});

test("every policy gets the same sets and inputs, whatever else is swept", async () => {
  const size = { sets: 5, ticks: 1000 };
  const { rows } = await sweep({ ...size, policies: ["dmc", "guarded"], utilizations: [0.5, 1] });
  expect(rows[2].hiOverran).toBeGreaterThan(0);
  for (const count of ["hiReleased", "hiOverran", "loReleased"]) expect(rows[3][count]).toBe(rows[2][count]);
  expect((await sweep({ ...size, policies: ["guarded"], utilizations: [1] })).rows).toEqual([rows[3]]);
  expect((await sweep({ ...size, policies: ["guarded"], utilizations: [1], seed: 2 })).rows).not.toEqual([rows[3]]);
});

test("results do not depend on the number of threads", async () => {
  const options = { utilizations: [0.7, 1], sets: 55 };
  expect(await sweep({ ...options, jobs: 3 })).toEqual(await sweep({ ...options, jobs: 1 }));
});

test("a plain sweep leaves no file behind", () => {
  const folder = scratchFolder();
  const options = { cwd: folder, env: { ...process.env, XDG_CACHE_HOME: folder } };
  const { rows, settings } = rmtpJson(["sweep", "--sets", "1", "--ticks", "100"], options);
  expect(rows).toHaveLength(30);
  expect(rows[3]).toMatchObject({ utilization: 0.45, policy: "mc" });
  expect(settings.inputs).toEqual({ mean: 200, sd: 100 });
  expect(readdirSync(folder, { recursive: true })).toEqual(["rmtp"]);
});

test("--out writes JSON, CSV and plots, also for a user's policy", () => {
  const folder = scratchFolder();
  const policy = join(folder, "=mine.ts");
  copyFileSync(packagePath("examples/policies/longest-first.ts"), policy);
  const size = ["--utilizations", "80,100", "--sets", "3", "--ticks", "300"];
  const { stdout } = rmtp(["sweep", "--policies", `dmc,${policy}`, ...size, "--out", folder]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const { rows } = JSON.parse(read("sweep.json"));
  expect(stdout).toMatch(/=mine +100%/);
  expect(parse(read("sweep.csv"), { columns: true, cast: true })[3]).toEqual({ ...rows[3], policy: "'=mine" });
  expect(read("execution-rate.svg")).toContain("=mine");
  expect(read("report.html").match(/<svg/g)).toHaveLength(5);
});

test("bad settings are refused before anything runs", async () => {
  expectRefusal(["sweep", "--policies", "dmc,fifo"], /fifo/);
  expectRefusal(["sweep", "--shard", "9/8", "--out", "x"], /--shard: "9\/8" is no shard/);
  expect((await sweep({ policies: ["dmc", "dmc"], sets: 1, ticks: 9 })).settings.policies).toEqual(["dmc"]);
  await expect(sweep({ utilizations: [0.5, 1.5] })).rejects.toThrow(/utilization 150%/);
  await expect(sweep({ sets: 1e9 })).rejects.toThrow(/limit/);
});

test("on the emulator the jobs are real, and their WCET function is measured on the same machine", async () => {
  const options = { policies: ["dmc"], utilizations: [0.8], sets: 1, ticks: 80, hiTasks: 1, loTasks: 1, workers: 1 };
  const machine = { ...DEFAULT_MACHINE, memoryLatencyCycles: 50 };
  const { settings, rows } = await sweep({ ...options, machine, engine: "detailed" });
  const { fit } = await measureWcet({ machine, engine: "detailed", threads: 1 });
  expect(fit).toMatchObject(settings.wcet);
  expect(rows[0].hiReleased).toBeGreaterThan(0);
  expect(rows).toMatchObject([{ successRate: 1, exceeded: 0 }]);

  // Only a job that really runs can outlast its budget.
  const tooSmall = { ...options, wcet: { model: "n", a: 1, b: 0, log: "e" }, inputs: { mean: 900, sd: 0 }, ticks: 20 };
  expect((await sweep({ ...tooSmall, engine: "fast" })).rows[0].exceeded).toBeGreaterThan(0);
  expect((await sweep({ ...tooSmall, engine: "ideal" })).rows[0].exceeded).toBe(0);
});
