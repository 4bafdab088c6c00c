import { describe, expect, test } from "vitest";
import { Random } from "#support/random";
import { copies, countJobs, fillLoad, forRandomSystems, hi, lo, simulate } from "../helpers/kernel";

const ceilDiv = (a, b) => (a + b - 1n) / b;

/** PD2 straight from the closed formulas, in big integers. */
function referenceSchedule(workers, tasks, ticks, tieBreaks = ["overlaps", "group"]) {
  const done = tasks.map(() => 0n);
  const subtask = ({ wcet, period, deadline, offset }, task) => {
    const [c, d] = [BigInt(wcet), BigInt(deadline)];
    const start = BigInt(offset) + (done[task] / c) * BigInt(period);
    const j = (done[task] % c) + 1n;
    const due = ceilDiv(j * d, c);
    const overlaps = (j * d) % c !== 0n;
    const group = overlaps && 2n * c >= d ? start + ceilDiv(ceilDiv(due * (d - c), d) * d, d - c) : 0n;
    return { task, opens: start + ((j - 1n) * d) / c, due: start + due, overlaps: BigInt(overlaps), group };
  };
  const order = (a, b) => Number(tieBreaks.reduce((sign, name) => sign || b[name] - a[name], a.due - b.due));
  let isLate = false;
  const schedule = Array.from({ length: ticks }, (_, tick) => {
    const open = tasks.map(subtask).filter(({ opens }) => opens <= tick);
    const [chosen, waiting] = [open.sort(order).slice(0, workers), open.slice(workers)];
    for (const { task } of chosen) done[task]++;
    isLate ||= waiting.some(({ due }) => due <= tick + 1);
    return chosen.map(({ task }) => task).sort((a, b) => a - b);
  });
  return { schedule, isLate };
}

function fullLoad(seed, workers, hyperperiod) {
  return fillLoad(new Random(seed), workers * hyperperiod, hyperperiod).map(([wcet, period]) => lo(wcet, period));
}

describe("PD2", () => {
  test("keeps every lag within (-1, 1) at full load", () => {
    forRandomSystems(400, (seed, workers, hyperperiod) => {
      const tasks = fullLoad(seed, workers, hyperperiod);
      const served = tasks.map(() => 0);
      const worstLags = simulate("pd2", workers, tasks, 2 * hyperperiod).schedule.map((running, tick) => {
        for (const task of running) served[task]++;
        return Math.max(
          ...tasks.map(({ wcet, period }, task) => Math.abs(wcet * (tick + 1) - served[task] * period) / period),
        );
      });
      expect(worstLags).toHaveLength(2 * hyperperiod);
      expect(Math.max(...worstLags)).toBeLessThan(1);
    });
  });

  test("follows the closed formulas, with offsets and short deadlines too", () => {
    forRandomSystems(200, (seed, workers, hyperperiod) => {
      const random = new Random(seed, 1);
      const vary = (task) => ({ ...task, offset: random.integer(0, 9), period: task.period + random.integer(0, 2) });
      const tasks = fullLoad(seed, workers, hyperperiod).map((task) => (seed % 2 ? vary(task) : task));
      expect(simulate("pd2", workers, tasks, 200).schedule).toEqual(referenceSchedule(workers, tasks, 200).schedule);
    });
  });

  test("stays exact with periods near a billion ticks", () => {
    const random = new Random(1);
    for (let set = 0; set < 10; set++) {
      const tasks = [0.93, 0.81, 0.67, 0.58, 0.51, 0.37, 0.13].map((weight) => {
        const period = random.integer(900_000_000, 1_000_000_000);
        return lo(Math.floor(weight * period), period);
      });
      expect(simulate("pd2", 4, tasks, 1000).schedule).toEqual(referenceSchedule(4, tasks, 1000).schedule);
    }
  });

  test("meets every deadline while hi-jobs change their weights within the capacity", () => {
    forRandomSystems(200, (seed, workers, hyperperiod) => {
      const random = new Random(seed);
      const tasks = fillLoad(random, workers * hyperperiod, hyperperiod).map(([most, period]) =>
        hi(
          1,
          most,
          period,
          Array.from({ length: 7 }, () => (random.integer(0, 2) ? most : random.integer(1, most))),
        ),
      );
      expect(countJobs("pd2", workers, tasks, 10 * hyperperiod).hi.missed).toBe(0);
    });
  });

  test("schedules 4,096 tasks on 1,024 workers at full load", () => {
    const tasks = [...copies(2048, lo(1, 3)), ...copies(2048, lo(2, 12))];
    expect(countJobs("pd2", 1024, tasks, 120)).toMatchObject({ accepted: true, lo: { finished: 102_400, missed: 0 } });
  });
});

describe.each([
  { workers: 3, tasks: [...copies(3, lo(1, 2)), ...copies(2, lo(3, 4))], weaker: [] },
  { workers: 4, tasks: [...copies(8, lo(1, 3)), ...copies(3, lo(4, 9))], weaker: ["group"] },
  { workers: 4, tasks: [...copies(5, lo(5, 11)), ...copies(2, lo(19, 22))], weaker: ["overlaps"] },
])("a full set that is late with only the tie-breaks $weaker", ({ workers, tasks, weaker }) => {
  test("is on time under pd2 and not under epdf", () => {
    expect(referenceSchedule(workers, tasks, 198, weaker).isLate).toBe(true);
    expect(countJobs("pd2", workers, tasks, 198).lo.missed).toBe(0);
    expect(countJobs("epdf", workers, tasks, 198).lo.missed).toBeGreaterThan(0);
  });
});
