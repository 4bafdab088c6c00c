import { expect, test } from "vitest";
import * as rmtp from "#bench/index";

const SET = {
  workers: 1,
  tasks: [{ name: "sort", criticality: "lo", period: 4, wcet: 2, hiLimit: 9, inputs: [5], workload: "qsort" }],
};

test.for([
  [{ ticks: Number.NaN }, /^ticks: NaN is not allowed; give a whole number from 1/],
  [{ ticks: 3e9 }, /3000000000 ticks are above the limit of 1000000000/],
  [{ ticks: 2.5 }, /^ticks: 2.5/],
  [{ engine: "Ideal" }, /^engine: "Ideal" is not allowed; give "ideal" or/],
  [{ seed: -1 }, /^seed: -1/],
  [{ tick: 5 }, /^tick: there is no such option; did you mean ticks/],
  [{ machine: { issueWidth: 99 } }, /^machine: issueWidth: 99/],
  [{ machine: { issueWith: 2 } }, /did you mean issueWidth/],
])("options are checked as the commands check them: %j", async ([options, message]) => {
  await expect(rmtp.runTaskSet(SET, options)).rejects.toThrow(message);
  await expect(rmtp.runTaskSet(SET, options)).rejects.toBeInstanceOf(rmtp.InputError);
});

test("a set that was changed by hand is checked too", async () => {
  const { tasks } = rmtp.defineTaskSet(SET);
  await expect(rmtp.runTaskSet({ workers: 1, tasks: [{ ...tasks[0], period: Number.NaN }] })).rejects.toThrow(/period/);
  await expect(rmtp.runTaskSet({ workers: 1, tasks: [{ ...tasks[0], after: "sort" }] })).rejects.toThrow(/a cycle/);
});

test("the commands' names and the old ones give the same", async () => {
  const small = { utilizations: [1], sets: 2, ticks: 300 };
  const result = await rmtp.sweep({ ...small, policy: "dmc", inputMean: 600, inputSd: 50 });
  expect(result).toEqual(await rmtp.sweep({ ...small, policies: ["dmc"], inputs: { mean: 600, sd: 50 } }));
  expect(rmtp.generateTaskSet({ inputMean: 600 }).tasks[0].inputs).toEqual({ mean: 600, sd: 100 });
});

test.for([
  ["an ideal run", (control) => rmtp.runTaskSet(SET, { ticks: 1e9, ...control })],
  ["an executed run", (control) => rmtp.runTaskSet(SET, { ticks: 1e8, engine: "detailed", ...control })],
  ["a sweep", (control) => rmtp.sweep({ sets: 1e6, jobs: 1, ...control })],
  ["a sweep on threads", (control) => rmtp.sweep({ sets: 1e6, jobs: 2, ...control })],
  ["overhead", (control) => rmtp.measureOverhead({ taskSet: SET, ticks: 1e6, ...control })],
  ["wcet", (control) => rmtp.measureWcet({ sizes: [20], repeats: 1000, jobs: 1, ...control })],
  ["a program", (control) => rmtp.runProgram("filler", control)],
])("%s reports progress, lets timers through, and can be cancelled", async ([, start]) => {
  const controller = new AbortController();
  const reason = new Error("enough");
  const onProgress = (_, done) => done > 0 && setTimeout(() => controller.abort(reason));
  await expect(start({ signal: controller.signal, onProgress })).rejects.toBe(reason);
});

test("a list of samples is fitted", async () => {
  const { fit } = await rmtp.fitWcet(
    [1, 2, 4].map((n) => ({ n, cycles: 30 * n + 7 })),
    { margin: 1 },
  );
  expect(fit).toMatchObject({ model: "n", a: expect.closeTo(60), b: expect.closeTo(14, -1) });
  await expect(rmtp.fitWcet([{ n: 1, cycles: "9" }])).rejects.toThrow(/^samples: cycles: "9"/);
});

test("a caller steps a run, feeds it and watches it", async () => {
  const run = await rmtp.startRun(SET, { ticks: 8 });
  expect(run.releases()).toEqual([{ task: "sort", job: 0, n: 5 }]);
  run.input("sort", { n: 3, data: "b c a" });
  const [output] = await run.step();
  expect([output.type, Buffer.from(output.data).toString(), run.tick]).toEqual(["output", "c\nb\na\n", 1]);
  expect(() => run.input("sort", { n: 10 })).toThrow(/above the task's hiLimit/);
  await run.step(3);
  run.stall(1, 3);
  expect(await run.step(99)).toEqual([{ type: "exceed", tick: 7, task: "sort", job: 1 }]);
  expect([run.isOver, run.result().lo]).toMatchObject([true, { released: 2, finished: 1, exceeded: 1 }]);
});
