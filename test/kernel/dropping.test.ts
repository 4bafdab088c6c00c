import { describe, expect, test } from "vitest";
import { hi, lo, simulate } from "../helpers/kernel";

/** Each drop as [tick, task, slots needed, slots freed, shortfall]. */
function dropsOf(trace) {
  return trace
    .eventsOf("drop")
    .map(({ tick, task, cause }) => [tick, task, cause.slotsNeeded, cause.slotsFreed, cause.shortfall]);
}

describe("dmc, on cases worked out on paper", () => {
  const drops = (workers, tasks, ticks = 1) => dropsOf(simulate("dmc", workers, tasks, ticks));

  test("a utilization of exactly m is no overload", () => {
    // 1/3 + 1/2 + 1/6, none of which a binary fraction holds with the others.
    expect(drops(1, [hi(1, 3, 6, [2]), lo(3, 6), lo(1, 6)], 12)).toEqual([]);
    expect(drops(1, [hi(1, 3, 6, [3]), lo(3, 6), lo(1, 6)])).toEqual([[0, 1, 2, 3, 0]]);
  });

  test("drops the job of smallest WCET that frees enough", () => {
    const tasks = [hi(2, 10, 20, [6]), lo(9, 20), lo(3, 20), lo(5, 20)];
    expect(drops(1, tasks)).toEqual([[0, 3, 4, 5, 0]]);
  });

  test("counts only subtasks that are due by the overrunning job's deadline", () => {
    // By tick 10, 2 of the 8 subtasks of task 1 are due, and 4 of the 9 of task 2.
    expect(drops(1, [hi(3, 8, 10, [6]), lo(8, 40), lo(9, 21)])).toEqual([[0, 2, 3, 4, 0]]);
  });

  test("does not count subtasks that have run", () => {
    // Task 1 has run 3 of its 6 subtasks by tick 6.
    expect(drops(1, [hi(1, 6, 6, [1, 4]), lo(6, 12), lo(1, 3)], 7)).toEqual([[6, 1, 3, 3, 0]]);
  });

  test("when no job is enough, drops those that free most", () => {
    const tasks = [hi(2, 16, 20, [12]), lo(2, 20), lo(6, 20), lo(3, 20), lo(5, 20)];
    expect(drops(1, tasks)).toEqual([
      [0, 2, 10, 6, 0],
      [0, 4, 10, 5, 0],
    ]);
  });

  test("with too few slots, drops every job that frees any and records the shortfall", () => {
    const trace = simulate("dmc", 1, [hi(2, 6, 8, [6]), lo(2, 3), lo(1, 100)], 8);
    expect(dropsOf(trace)).toEqual([[0, 1, 4, 2, 2]]);
    expect(trace.eventsOf("drop")[0].cause).toMatchObject({ task: 0, job: 0 });
    expect(trace).toMatchObject({ shortfalls: 1, hi: { overran: 1, missed: 1 } });
  });

  test("a dropped task weighs nothing, so a second overrun may need no drop", () => {
    expect(drops(1, [hi(1, 4, 10, [3]), hi(1, 4, 10, [4]), lo(8, 10)])).toEqual([[0, 2, 2, 8, 0]]);
  });

  test("modes return to LO when the overrun finishes and when the dropped task is released", () => {
    const trace = simulate("dmc", 1, [hi(1, 4, 10, [4, 1]), hi(1, 4, 10, [1, 2, 1, 3]), lo(7, 10)], 40);
    expect(dropsOf(trace).map(([tick]) => tick)).toEqual([0, 20, 30]);
    expect(trace.eventsOf("drop").map(({ cause }) => [cause.task, cause.job])).toEqual([
      [0, 0],
      [0, 2],
      [1, 3],
    ]);
  });

  test("counts slots exactly with periods near a billion ticks", () => {
    // floor(700,000,001 * 899,999,999 / 999,999,999) = 630,000,000
    const overrun = hi(1, 3, 899_999_999, [3], { wcet: { model: "n", a: 1e8, b: 0, log: "e" } });
    expect(drops(1, [overrun, lo(700_000_001, 999_999_999)])).toEqual([[0, 1, 200_000_000, 630_000_000, 0]]);
  });
});

describe("the system-level mode", () => {
  test("mc runs a hi-job at weight 0.8, and drops all lo-jobs from C(l) until it finishes", () => {
    // Its windows open at ticks 0, 1, 2, 3, 5 and 6.
    const trace = simulate("mc", 3, [hi(2, 6, 10, [6]), lo(1, 4), lo(5, 10)], 10);
    expect(trace.schedule).toEqual([[0, 1, 2], [0], [0], [0], [], [0], [0], [], [1], []]);
    expect(dropsOf(trace)).toEqual([
      [2, 2, 4, 4, 0],
      [4, 1, 4, 1, 0],
    ]);
  });

  test("HI mode lasts until no job overruns", () => {
    const trace = simulate("edf-vd", 3, [hi(1, 2, 20, [2]), hi(1, 5, 20, [5]), lo(1, 1)], 8);
    expect(trace.eventsOf("drop").map(({ tick, cause }) => [tick, cause.task])).toEqual([
      [1, 0],
      [2, 1],
      [3, 1],
      [4, 1],
    ]);
  });

  test("edf-vd runs a hi-job early, and so meets a deadline that edf misses", () => {
    // x = (1/10) / (1 - 1/2), so the virtual deadline is 2.
    const tasks = [hi(1, 8, 10, [8]), lo(2, 4)];
    expect(simulate("edf", 1, tasks, 10)).toMatchObject({
      schedule: [[1], [1], [0], [0], [1], [1], [0], [0], [0], [0]],
      hi: { missed: 1 },
    });
    expect(simulate("edf-vd", 1, tasks, 10)).toMatchObject({
      schedule: [[0], [0], [0], [0], [0], [0], [0], [0], [1], [1]],
      accepted: true,
      hi: { missed: 0 },
      lo: { dropped: 2 },
    });
  });
});
