import { resolve } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { LIMITS } from "#tasksets/task-set";
import { taskSetDocument } from "#tasksets/write";
import { read } from "./reading";

const SORT = { name: "sort", criticality: "hi", period: 40, wcet: { a: 1144, b: 330606, log: "e" }, loLimit: 300 };
const LOG = { name: "log", criticality: "lo", period: 10, wcet: 3 };

test("defaults are filled in", async () => {
  const { taskSet, warnings } = await read("a.json", { tasks: [SORT, { period: 10, wcet: 3 }] });
  expect(warnings).toEqual([expect.stringMatching(/workers is not given, so 7 is assumed/)]);
  // 0.8 x 40 = 32 ticks = 8,000,000 cycles; n = 974 takes 7,998,300 and n = 975 takes 8,007,300.
  const sort = {
    ...SORT,
    wcet: { ...SORT.wcet, model: "nlogn" },
    deadline: 40,
    offset: 0,
    hiLimit: 974,
    inputs: [300],
  };
  const fixed = { name: "T2", criticality: "hi", period: 10, deadline: 10, offset: 0, wcet: 3 };
  expect(taskSet).toEqual({ workers: 7, tasks: [sort, { ...fixed, loLimit: 0, hiLimit: 0, inputs: [0] }] });
});

test("YAML, JSON and our own output mean the same", async () => {
  const tasks = [
    { ...SORT, inputs: { mean: 200, sd: 50 }, workload: "qsort", priority: 3, targetIpc: 0.5 },
    { ...LOG, deadline: 8, offset: 2, inputs: [5, 9] },
  ];
  const { taskSet } = await read("a.json", { workers: 2, tasks });
  expect((await read("a", stringify({ workers: 2, tasks }))).taskSet).toEqual(taskSet);
  expect((await read("a.json", taskSetDocument(taskSet))).taskSet).toEqual(taskSet);
});

test("a workload's path is relative to the file", async () => {
  const { taskSet } = await read("sets/a.json", { tasks: [{ ...LOG, workload: "../mine.ts" }] });
  expect(taskSet.tasks[0].workload).toBe(resolve("mine.ts"));
});

test("a lo-task with a WCET function is budgeted for its largest input", async () => {
  const { taskSet } = await read("a.json", { tasks: [{ ...LOG, wcet: { model: "n", a: 1000 }, inputs: [7, 90, 3] }] });
  expect(taskSet.tasks[0]).toMatchObject({ loLimit: 90, hiLimit: 90 });
});

test("inputs above h are named in a warning", async () => {
  const { warnings } = await read("a.json", { workers: 1, tasks: [{ ...SORT, hiLimit: 500, inputs: [800] }] });
  expect(warnings).toEqual(['a.json: tasks[0] ("sort"): inputs are capped at 500']);
});

test.for([
  [
    { ...LOG, period: undefined, perod: 10 },
    /^a.json: tasks\[1\] \("log"\): unknown key "perod"; did you mean "period"/,
  ],
  [{ ...LOG, period: undefined }, /period: is missing/],
  [{ ...LOG, period: 0 }, /period: 0 is too small; give more than 0/],
  [{ ...LOG, period: 1e10 }, /period: 10000000000 is above the limit/],
  [{ ...LOG, wcet: 11 }, /wcet: 11 is above the period of 10/],
  [{ ...LOG, deadline: 2 }, /wcet: 3 is above the deadline of 2/],
  [{ ...LOG, wcet: "3" }, /wcet: "3" is not allowed; give a number or an object/],
  [{ ...LOG, wcet: { a: 1, bb: 2 } }, /wcet: unknown key "bb"; did you mean "b"/],
  [{ ...LOG, inputs: [1, -1] }, /inputs\[1\]: -1 is too small/],
  [{ ...LOG, criticality: "medium" }, /criticality: "medium" is not allowed; give "hi" or "lo"/],
  [{ ...LOG, name: "sort" }, /name: a duplicate/],
  [{ ...SORT, name: "b", hiLimit: 200 }, /loLimit: 300 is above the hiLimit of 200/],
  [{ ...SORT, name: "b", hiLimit: 2000 }, /hiLimit: the WCET for n = 2000 is 71 ticks, above the period of 40/],
  [{ ...SORT, name: "b", loLimit: undefined }, /loLimit: is missing/],
  [null, /tasks\[1\]: an empty value is not allowed/],
])("the task %j is refused", async ([task, message]) => {
  await expect(read("a.json", { tasks: [SORT, task] })).rejects.toThrow(message);
});

test.for([
  ["a cut-off file", "a.json", '{"tasks": [{"period": 1', /line 1, column 24: the JSON ends too early/],
  ["a stray token", "a.json", '{"tasks":\n [1, oops, "more text than V8 quotes"]}', /line 2, column 6: not valid JSON/],
  ["no tasks", "a.json", '{"tasks": []}', /tasks: has 0 entries; give at least 1/],
  [
    "too many tasks",
    "a.json",
    { tasks: Array(LIMITS.tasks + 1).fill(0) },
    /tasks: has 4097 entries; give at most 4096/,
  ],
  ["a later format", "a.json", { formatVersion: 2, tasks: [LOG] }, /formatVersion: 2 is not allowed/],
  ["deep JSON", "a.json", `${"[".repeat(100_000)}${"]".repeat(100_000)}`, /nested deeper than the limit/],
  ["a flood of faults", "a.json", { tasks: [{ ...LOG, inputs: Array(400_000).fill(-1) }] }, /limit of 300000 values/],
  ["a long YAML list", "a.yaml", `tasks: [${"1, ".repeat(200_000)}]`, /limit of 400000 tokens/],
  ["deep YAML", "a.yaml", "[".repeat(100_000), /nested deeper than the limit/],
  ["a repeated YAML key", "a.yaml", "tasks:\n  - period: 1\n    period: 2", /line 2, .* "period" is given twice/],
  ["bad indentation", "a.yaml", "tasks:\n  - period: 1\n   wcet: 2", /line 3, .*not valid YAML/],
  ["a list that holds itself", "a.yaml", "tasks: &all [*all]", /tasks\[0\]: a list is not allowed/],
])("%s is refused", async ([, name, content, message]) => {
  await expect(read(name, content)).rejects.toThrow(message);
});

test("a cycle of after is named, however long the chain that leads to it", async () => {
  const tasks = Array.from({ length: 30 }, (_, index) => ({ wcet: 1, after: `T${index < 29 ? index + 2 : 29}` }));
  await expect(read("a.json", { tasks })).rejects.toThrow(/never starts: "T29" after "T30" after "T29";/);
});
