import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { Random } from "#support/random";
import { generateTaskSet } from "#tasksets/generate";
import { inputStream } from "#tasksets/inputs";
import { readTaskSet } from "#tasksets/read";
import { METHODS } from "#tasksets/utilizations";
import { PAPER_WCET, wcetTicks } from "#tasksets/wcet-function";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../helpers/cli";
import { scratchFile } from "../helpers/files";

const ticksOf = (task, n) => wcetTicks(task.wcet, n, 250_000);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const share = (values, test) => values.filter(test).length / values.length;
const loadOfWorker = ({ tasks, workers }) =>
  sum(tasks.map((task) => ticksOf(task, task.loLimit) / task.period)) / workers;

function draw(method, count, total, draws = 20_000) {
  const [sample, random] = [METHODS[method].sampler(count, total), new Random(1)];
  return Array.from({ length: draws }, () => sample(random)).filter(Boolean);
}

test("C(n) is as worked out by hand", () => {
  expect([0, 1, 300, 1000].map((n) => ticksOf({ wcet: PAPER_WCET }, n))).toEqual([2, 2, 10, 33]);
  expect(wcetTicks({ model: "nlogn", a: 10, b: 0, log: "2" }, 8, 100)).toBe(3);
  expect(wcetTicks({ model: "n2", a: 2, b: 0 }, 10, 100)).toBe(2);
  expect(wcetTicks({ model: "n", a: 1, b: -50 }, 10, 100)).toBe(1);
});

test.for([0.4, 0.75, 1.1])("the paper's sets at %d follow its section V-B", (utilization) => {
  for (let index = 0; index < 30; index++) {
    const taskSet = generateTaskSet({ utilization, index });
    const [hi, lo] = ["hi", "lo"].map((level) => taskSet.tasks.filter(({ criticality }) => criticality === level));
    expect([taskSet.workers, hi.length, lo.length]).toEqual([7, 7, 7]);
    expect(Math.abs(loadOfWorker(taskSet) - utilization)).toBeLessThanOrEqual(0.01);
    expect(lo.every(({ wcet }) => wcet >= 1 && wcet <= 30)).toBe(true);
    for (const task of hi) {
      const { loLimit, hiLimit, period } = task;
      expect(ticksOf(task, loLimit)).toSatisfy((ticks) => ticks >= 5 && ticks <= 30);
      expect(ticksOf(task, loLimit + 1)).toBeGreaterThan(ticksOf(task, loLimit));
      expect(ticksOf(task, hiLimit)).toBeLessThanOrEqual(0.8 * period);
      expect(hiLimit === 1000 || ticksOf(task, hiLimit + 1) > 0.8 * period).toBe(true);
    }
  }
});

test("the paper's method gives each of the six vectors of three tasks with sum 0.55 equally often", () => {
  const vectors = draw("paper", 3, 0.55).map((vector) => vector.map((value) => Math.round(value * 100)).join());
  const kinds = [...new Set(vectors)].sort();
  expect(kinds).toEqual(["15,15,25", "15,20,20", "15,25,15", "20,15,20", "20,20,15", "25,15,15"]);
  for (const kind of kinds) expect(share(vectors, (vector) => vector === kind)).toBeCloseTo(1 / 6, 1.7);
});

// With four tasks and sum 1.5, one task's x has the density of the other three at 1.5 - x: 3/4 - x^2 up to 1/2, then
// (3/2 - x)^2 / 2. These enclose 1/3 and 7/48.
test.for(["uunifast", "randfixedsum"])("%s is uniform", (method) => {
  const vectors = draw(method, 4, 1.5);
  expect(vectors.every((vector) => Math.abs(sum(vector) - 1.5) < 1e-9 && Math.max(...vector) <= 1)).toBe(true);
  for (let task = 0; task < 4; task++) expect(share(vectors, (vector) => vector[task] < 0.5)).toBeCloseTo(16 / 23, 1.7);
});

test.for([
  [1, 0.3],
  [5, 2],
  [5, 5],
  [1024, 7],
  [1024, 1000.5],
])("RandFixedSum reaches %d tasks with sum %d", ([count, total]) => {
  for (const vector of draw("randfixedsum", count, total, 20)) {
    expect(sum(vector)).toBeCloseTo(total, 8);
    expect(vector.every((value) => value >= 0 && value <= 1 + 1e-12)).toBe(true);
  }
});

test("a list of inputs repeats, and a distribution is truncated, capped and seeded", () => {
  const take = (task, seed, index, length) => Array.from({ length }, inputStream(task, seed, index));
  expect(take({ inputs: [1, 9], hiLimit: 5 }, 1, 0, 3)).toEqual([1, 5, 1]);
  const task = { inputs: { mean: 200, sd: 100 }, hiLimit: 300 };
  const sizes = take(task, 1, 0, 50_000);
  // Of the 97.7% of draws that are not below zero, 16.0% of all round to 300 or more.
  expect(share(sizes, (n) => n === 300)).toBeCloseTo(0.16 / 0.977, 2);
  expect(share(sizes, (n) => n <= 0)).toBeLessThan(0.001);
  expect(take(task, 1, 0, 9)).toEqual(sizes.slice(0, 9));
  expect(take(task, 1, 1, 9)).not.toEqual(sizes.slice(0, 9));
  expect(take(task, 2, 0, 9)).not.toEqual(sizes.slice(0, 9));
});

test("generate writes a file that reads back as the same set", async () => {
  const { stdout } = rmtp(["generate", "--utilization", "95", "--seed", "4", "--index", "2"]);
  const { taskSet } = await readTaskSet(scratchFile("a.json", stdout));
  expect(taskSet).toEqual(generateTaskSet({ utilization: 0.95, seed: 4, index: 2 }));
});

test("generate takes a saved WCET function, and free numbers of tasks and workers", async () => {
  const fit = { model: "n2", a: 3, b: 9000, log: "e" };
  const folder = scratchFolder();
  const counts = ["--method", "randfixedsum", "--hi-tasks", "3", "--lo-tasks", "20", "--workers", "4"];
  const saved = scratchFile("wcet.json", { points: [], fit });
  const { files } = rmtpJson(["generate", ...counts, "--wcet", saved, "--sets", "2", "--out", folder]);
  expect(readdirSync(folder)).toEqual(["set-0.json", "set-1.json"]);
  const { taskSet } = await readTaskSet(files[1]);
  expect(taskSet).toMatchObject({ workers: 4, tasks: { length: 23, 0: { wcet: fit } } });
  expect(Math.abs(loadOfWorker(taskSet) - 0.9)).toBeLessThanOrEqual(0.01);
});

test("a utilization out of reach is refused", () => {
  expectRefusal(["generate", "--utilization", "0.9"], /reaches 30% to 120%/);
  expect(() => generateTaskSet({ utilization: 1.95, method: "uunifast" })).toThrow(/randfixedsum/);
});
