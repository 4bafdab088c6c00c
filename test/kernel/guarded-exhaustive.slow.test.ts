import { expect, test } from "vitest";
import { countJobs, divisors, hi, lo } from "../helpers/kernel";

/** [workers, hyperperiod, most tasks]. GUARDED_SCOPES gives others, as JSON. */
const SCOPES = JSON.parse(process.env.GUARDED_SCOPES ?? "[[1, 6, 6], [1, 8, 4], [2, 4, 8], [2, 6, 4], [3, 4, 6]]");

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** Every multiset of at most `count` of the kinds, from `first` on, whose `slots` add up to at most `room`. */
function* multisets(kinds, count, room, first = 0) {
  yield [];
  if (count === 0) return;
  for (let index = first; index < kinds.length; index++) {
    if (kinds[index].slots > room) continue;
    for (const rest of multisets(kinds, count - 1, room - kinds[index].slots, index)) yield [kinds[index], ...rest];
  }
}

/**
 * Every set within both sums whose periods divide the hyperperiod. guarded never reads C(h) once it runs, so a set
 * whose C(h) could be larger is covered by the one in which it is.
 */
function* smallSets(workers, hyperperiod, mostTasks) {
  const capacity = workers * hyperperiod;
  const weights = divisors(hyperperiod).flatMap((period) => range(1, period).map((ticks) => [ticks, period]));
  const loKinds = weights.map(([c, t]) => ({ ...lo(c, t), slots: (c * hyperperiod) / t }));
  const hiKinds = weights.flatMap(([h, t]) =>
    range(1, h).map((l) => ({ ...hi(l, h, t), slots: (h * hyperperiod) / t })),
  );
  for (const hiTasks of multisets(hiKinds, mostTasks, capacity)) {
    const room = (limit) => hiTasks.reduce((left, task) => left - (task[limit] * hyperperiod) / task.period, capacity);
    if (hiTasks.some(({ hiLimit, period }) => hiLimit < period && hyperperiod / period <= room("hiLimit"))) continue;
    for (const loTasks of multisets(loKinds, mostTasks - hiTasks.length, room("loLimit"))) {
      if (hiTasks.length > 0) yield [...loTasks, ...hiTasks];
    }
  }
}

/** Hyperperiod k gives the jobs the sizes that are the digits of k, so all combinations occur; k = 0 has no overrun. */
function allInputs(tasks, hyperperiod) {
  let combinations = 1;
  const inputs = tasks.map(({ loLimit, hiLimit, period }) => {
    const [sizes, jobs, unit] = [hiLimit - loLimit + 1, hyperperiod / period, combinations];
    combinations *= sizes ** jobs;
    let job = -1;
    return () => loLimit + (Math.floor(Math.floor(++job / jobs) / (unit * sizes ** (job % jobs))) % sizes);
  });
  return { inputs, combinations };
}

test.each(SCOPES)(
  "guarded holds on %i workers, periods dividing %i and up to %i tasks, for all sets and inputs",
  (workers, hyperperiod, mostTasks) => {
    const totals = { sets: 0, combinations: 0, dropped: 0 };
    for (const tasks of smallSets(workers, hyperperiod, mostTasks)) {
      const { inputs, combinations } = allInputs(tasks, hyperperiod);
      const calm = countJobs("guarded", workers, tasks, hyperperiod);
      const stormy = countJobs("guarded", workers, tasks, combinations * hyperperiod, { inputs });
      const faults = calm.lo.dropped + calm.lo.missed + stormy.hi.missed + stormy.lo.missed;
      if (faults > 0 || !calm.accepted) expect.fail(JSON.stringify(tasks));
      totals.sets++;
      totals.combinations += combinations;
      totals.dropped += stormy.lo.dropped;
    }
    expect(totals.dropped).toBeGreaterThan(0);
    if (process.env.GUARDED_SCOPES) process.stderr.write(`${JSON.stringify(totals)}\n`);
  },
  3_600_000,
);
