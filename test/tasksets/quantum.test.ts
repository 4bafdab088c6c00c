import fc from "fast-check";
import { expect, test } from "vitest";
import { read, times } from "./reading";

test.for([
  ["10,40", 1, [10, 40]],
  ["0.5,2.5", 0.5, [1, 5]],
  ["0.1,0.3", 0.1, [1, 3]],
  ["0.003,31.2", 0.001, [3, 31200]],
  ["0.00002,0.001", 0.00002, [1, 50]],
  ["3.14159265,10", 0.001, [3142, 10000]],
  ["2000000,50000000000", 100, [20000, 500_000_000]],
])("a WCET and period of %s get a tick of %d", async ([row, quantum, ticks]) => {
  const file = await read("a.csv", `C,T\n${row}\n`);
  expect([file.quantum, times(file)[0].slice(0, 2)]).toEqual([quantum, ticks]);
});

test("every rounding is reported", async () => {
  const { rounding, warnings } = await read("a.csv", "C,T,D\n0.003,31.2,7\n", { quantum: 1 });
  expect(rounding).toEqual([
    { task: "T1", field: "period", given: 31.2, used: 31 },
    { task: "T1", field: "wcet", given: 0.003, used: 1 },
  ]);
  expect(warnings.join()).toMatch(/rounded to the safe side: period of "T1" from 31.2 to 31 and 1 more/);
});

test("our own format's times are ticks, so its fractions are rounded", async () => {
  expect(times(await read("a.json", { tasks: [{ wcet: 2.5, period: 9.9 }] }))).toEqual([[3, 9, 9, 0]]);
});

test("a tick too long for a task is refused", async () => {
  await expect(read("a.csv", "C,T\n0.1,0.5\n", { quantum: 1 })).rejects.toThrow(
    /less than a tick .* smaller --quantum/,
  );
  await expect(read("a.csv", "C,T\n2.1,2.5\n", { quantum: 1 })).rejects.toThrow(/rounds up to 3 .* smaller --quantum/);
});

test("rounding equals exact arithmetic on thousandths", async () => {
  const thousandths = (max) => fc.integer({ min: 1, max });
  const property = async (wcet, slack, quantum) => {
    const period = wcet + slack + 2 * quantum;
    const file = await read("a.csv", `C,T\n${wcet / 1000},${period / 1000}\n`, { quantum: quantum / 1000 });
    expect(times(file)[0].slice(0, 2)).toEqual([Math.ceil(wcet / quantum), Math.floor(period / quantum)]);
  };
  await fc.assert(fc.asyncProperty(thousandths(1e5), thousandths(1e7), thousandths(20), property), { seed: 1 });
});

test.for([
  [
    "load of 30% into 150%",
    [
      [0.2, 1],
      [0.2, 2],
    ],
    0.2,
  ],
  ["period into nothing", [[0.1, 0.5]], 0.1],
  [
    "set that rm accepts into one that it does not",
    [
      [1.5, 4],
      [2.5, 6],
    ],
    0.5,
  ],
])("rounding that would turn a %s gives way to a finer tick", async ([, pairs, quantum]) => {
  const file = await read("a.json", { workers: 1, tasks: pairs.map(([wcet, period]) => ({ wcet, period })) });
  expect(file).toMatchObject({ quantum, rounding: [] });
  expect(file.warnings[0]).toMatch(/changes whether the set is accepted, so a finer one is used/);
});

test("a table's tick gets finer until rounding no longer overloads it", async () => {
  const { quantum } = await read("a.csv", "C,T\n0.333333,1\n0.333333,1\n0.333333,1\n", { workers: 1 });
  expect(quantum).toBe(0.000001);
});

test("with a workload the tick stays, and the change of verdict is said", async () => {
  const tasks = [
    { wcet: 0.2, period: 1, workload: "qsort" },
    { wcet: 0.2, period: 2 },
  ];
  const { quantum, warnings } = await read("a.json", { workers: 1, tasks });
  expect([quantum, warnings[0]]).toEqual([1, expect.stringMatching(/changes whether .* --quantum 0.2 would not/)]);
});

test("the longest chain of after finds its quantum, whichever end is listed first", async () => {
  const chain = Array.from({ length: 4096 }, (_, index) =>
    index === 0 ? { name: 0, wcet: 0.5, period: 4000.5 } : { name: index, wcet: 0.5, after: index - 1 },
  );
  for (const tasks of [chain, chain.toReversed()]) {
    expect(await read("a.json", { workers: 1, tasks })).toMatchObject({ quantum: 0.5, rounding: [] });
  }
});
