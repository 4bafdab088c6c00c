import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { openPool, runEach } from "#support/pool";

test("with one thread, items that are given at once still run one at a time", async () => {
  const steps = [];
  const run = async (item, shared) => {
    steps.push(`start ${item}`);
    await setTimeout(1);
    steps.push(`end ${item}`);
    return item + shared;
  };
  const pool = await openPool({ run, shared: 10, threads: 1 });
  expect(await Promise.all([pool.run(1), pool.run(2)])).toEqual([11, 12]);
  expect(steps).toEqual(["start 1", "end 1", "start 2", "end 2"]);
});

test("on threads, each result comes with the place of its item", async () => {
  const results = [];
  const work = { module: "support/format", name: "countOf", shared: "set", threads: 2 };
  await runEach(work, [3, 1, 2].values(), (result, place) => {
    results[place] = result;
  });
  expect(results).toEqual(["3 sets", "1 set", "2 sets"]);
});
