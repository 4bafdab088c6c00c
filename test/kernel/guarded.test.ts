import { describe, expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { Random } from "#support/random";
import { readTaskSet } from "#tasksets/read";
import { copies, countJobs, fillLoad, forRandomSystems, hi, lo, simulate } from "../helpers/kernel";

/** GUARDED_SETS raises the number of random sets. */
const SETS = Number(process.env.GUARDED_SETS ?? 500);

/** Both sums are exactly `workers`, the tightest that the guarantee allows. With gaps, some D are below T. */
function tightSet(random, workers, hyperperiod, hasGaps = random.integer(0, 3) === 0) {
  const fixedShare = random.fraction();
  const hiTasks = fillLoad(random, workers * hyperperiod, hyperperiod).map(([most, period]) =>
    hi(random.fraction() < fixedShare ? most : random.integer(1, most), most, period),
  );
  const hiSlots = hiTasks.reduce((sum, { loLimit, period }) => sum + (loLimit * hyperperiod) / period, 0);
  const loTasks = fillLoad(random, workers * hyperperiod - hiSlots, hyperperiod).map(([c, t]) => lo(c, t));
  const hasOffsets = random.integer(0, 3) === 0;
  return [...hiTasks, ...loTasks]
    .map((task) => ({
      ...task,
      offset: hasOffsets ? random.integer(0, task.period) : 0,
      period: task.period + (hasGaps ? random.integer(0, 1) : 0),
      place: random.fraction(),
    }))
    .sort((first, second) => first.place - second.place);
}

/** In each round of three hyperperiods, every job is as large as it can be from some tick of the first to the third. */
function bursts(random, tasks, hyperperiod, rounds) {
  const starts = Array.from({ length: rounds }, () => random.integer(0, hyperperiod - 1));
  const strayShare = random.integer(0, 2) === 0 ? random.fraction() : 0;
  return tasks.map(({ offset, period, hiLimit }) => {
    let release = offset - period;
    return () => {
      release += period;
      const tick = release % (3 * hyperperiod);
      if (tick >= starts[Math.floor(release / (3 * hyperperiod))] && tick < 2 * hyperperiod) return hiLimit;
      return random.fraction() < strayShare ? random.integer(0, hiLimit) : 0;
    };
  });
}

describe("guarded, on random sets at the limit", { timeout: 240 * SETS }, () => {
  test("misses no hi deadline in bursts of overruns, where dmc does", () => {
    const seen = { outnumbered: 0, dmcMisses: 0 };
    forRandomSystems(SETS, (seed, workers, hyperperiod) => {
      const tasks = tightSet(new Random(seed), workers, hyperperiod);
      const run = (policy, rounds) =>
        countJobs(policy, workers, tasks, 3 * hyperperiod * rounds, {
          inputs: bursts(new Random(seed), tasks, hyperperiod, rounds),
        });
      expect(run("guarded", 12)).toMatchObject({ accepted: true, hi: { missed: 0 } });
      seen.outnumbered += Number(tasks.filter(({ criticality }) => criticality === "hi").length > workers);
      seen.dmcMisses += Number(run("dmc", 2).hi.missed > 0);
    });
    expect(seen.outnumbered).toBeGreaterThan(SETS / 2);
    expect(seen.dmcMisses).toBeGreaterThan(SETS / 4);
  });

  test("finishes every job while none overruns", () => {
    forRandomSystems(SETS, (seed, workers, hyperperiod) => {
      const counts = countJobs(
        "guarded",
        workers,
        tightSet(new Random(seed), workers, hyperperiod, false),
        4 * hyperperiod,
      );
      expect(counts).toMatchObject({ hi: { missed: 0 }, lo: { missed: 0, dropped: 0 } });
    });
  });
});

describe("guarded", () => {
  test("with a worker for each hi-task, misses no hi deadline however large the lo load is", () => {
    forRandomSystems(200, (seed, workers, hyperperiod) => {
      const random = new Random(seed);
      const hiTasks = Array.from({ length: workers }, () => random.integer(1, 20)).map((period) =>
        hi(
          1,
          period,
          period,
          Array.from({ length: 5 }, () => random.integer(0, period)),
        ),
      );
      const loTasks = fillLoad(random, 2 * workers * hyperperiod, hyperperiod).map(([c, t]) => lo(c, t));
      expect(countJobs("guarded", workers, [...loTasks, ...hiTasks], 500).hi.missed).toBe(0);
    });
  });

  test("with more hi-tasks than workers too, misses no hi deadline however large the lo load is", () => {
    forRandomSystems(100, (seed, workers, hyperperiod) => {
      const random = new Random(seed);
      const tasks = [...copies(workers, lo(2, 3)), ...tightSet(random, workers, hyperperiod)];
      const inputs = bursts(random, tasks, hyperperiod, 3);
      expect(countJobs("guarded", workers, tasks, 9 * hyperperiod, { inputs }).hi.missed).toBe(0);
    });
  });

  test("drops nothing without an overrun, even from a set that does not fit", () => {
    const counts = countJobs("guarded", 2, [hi(2, 4, 4), ...copies(3, lo(2, 3))], 120);
    expect(counts.lo.missed).toBeGreaterThan(0);
    expect(counts).toMatchObject({ hi: { missed: 0 }, lo: { dropped: 0 } });
  });

  test("does not let lo-jobs run ahead at the cost of an overrun to come", () => {
    // PD2 runs both lo-jobs in ticks 0 and 1, and then five hi-subtasks are due in two ticks on two workers.
    const tasks = [...copies(2, lo(1, 4)), ...copies(4, hi(1, 1, 4)), hi(1, 2, 2, [1, 2])];
    expect(countJobs("dmc", 2, tasks, 4).hi.missed).toBe(1);
    expect(countJobs("guarded", 2, tasks, 4)).toMatchObject({ hi: { missed: 0 }, lo: { finished: 1, dropped: 1 } });
  });

  test("where a shared worker cannot serve both kinds, a lo-job misses and no hi-job does", () => {
    // The known limit in docs/guarded.md: deadlines shorter than periods, at full load.
    const short = (task) => ({ ...task, period: task.period + 1 });
    const hiTasks = [
      ...[hi(5, 12, 18), hi(1, 1, 18), hi(1, 4, 12), hi(7, 7, 9)].map(short),
      hi(3, 8, 12),
      hi(2, 9, 18),
    ];
    const counts = countJobs("guarded", 3, [...hiTasks, ...[lo(1, 2), lo(1, 36), lo(11, 12)].map(short)], 2000);
    expect(counts).toMatchObject({ accepted: true, hi: { missed: 0 }, lo: { dropped: 0 } });
    expect(counts.lo.missed).toBeGreaterThan(0);
    expect(counts.lo.missed).toBeLessThan(0.01 * counts.lo.released);
  });

  test("absorbs an overrun in idle time, where dmc drops", () => {
    // The weights reach 1.15, but the lo-job has already run ahead.
    const tasks = [hi(1, 3, 4, [1, 3, 1, 1, 1]), lo(8, 20)];
    expect(countJobs("dmc", 1, tasks, 20).lo.dropped).toBe(1);
    expect(countJobs("guarded", 1, tasks, 20)).toMatchObject({ hi: { missed: 0 }, lo: { finished: 1 } });
  });

  test("names the overrun behind each drop", () => {
    const drops = simulate("guarded", 1, [lo(2, 3), hi(2, 6, 8, [2, 6, 2])], 24).eventsOf("drop");
    expect(drops.length).toBeGreaterThan(0);
    for (const { cause } of drops) expect(cause).toMatchObject({ task: 1, job: 1, shortfall: 0 });
  });

  test("meets the hi deadlines that dmc misses in the shipped example", async () => {
    const { workers, tasks } = (await readTaskSet(packagePath("examples/policies/dmc-misses.json"))).taskSet;
    const run = (policy) => countJobs(policy, workers, tasks, 240, { tickCycles: 250_000 });
    expect(run("dmc")).toMatchObject({ accepted: true, hi: { missed: 10 } });
    expect(run("guarded")).toMatchObject({ accepted: true, hi: { missed: 0 } });
  });
});
