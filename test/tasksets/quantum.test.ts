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
  expect(warnings[0]).toMatch(/rounded to the safe side: period of "T1" from 31.2 to 31 and 1 more/);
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
