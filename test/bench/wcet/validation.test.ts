import { expect, test } from "vitest";
import { workloadTraits } from "#bench/wcet/catalogue";
import { patternData } from "#bench/wcet/unkind-inputs";
import { judgeJobs } from "#bench/wcet/validation";
import { measureWcet } from "#bench/wcet/wcet";

const wordsOf = (pattern, n) =>
  Buffer.from(patternData(workloadTraits("qsort"), pattern, n))
    .toString()
    .split("\n");

test("the patterns are what they are called, for a sort that descends", () => {
  const sorted = wordsOf("sorted", 300);
  expect(sorted).toEqual([...new Set(sorted)].sort().reverse());
  expect(wordsOf("reversed", 300)).toEqual(sorted.toReversed());
  expect(new Set(wordsOf("equal", 300)).size).toBe(1);
  expect(wordsOf("adversary", 300).sort().reverse()).toEqual(sorted);
});

test("a job may pass f(n) and still fit its whole ticks", () => {
  const jobs = [120, 150, 180, 210].map((cycles) => ({ n: 10, cycles }));
  expect(judgeJobs("fresh", jobs, { model: "n", a: 10, b: 50, log: "e" }, 100)).toMatchObject({
    ...{ jobs: 4, jobsOverBound: 2, jobsOverTicks: 1, worstRatio: 1.4, worstSize: 10 },
  });
});

test("the adversary makes the sort quadratic, and breaks a bound that fresh inputs keep to", async () => {
  const options = { workload: "qsort-large", sizes: [200, 400], threads: 1, margin: 0.1, validate: true, jobs: 1 };
  const { validation } = await measureWcet(options);
  const { fresh, adversary, equal, thrashers } = Object.fromEntries(validation.map((each) => [each.scenario, each]));
  expect(fresh.points.map(({ n }) => n)).toEqual([200, 300, 400]);
  expect(fresh.jobsOverBound + equal.jobsOverBound).toBe(0);
  expect(adversary.points[1].cycles / adversary.points[0].cycles).toBeGreaterThan(3);
  expect(adversary.worstRatio).toBeGreaterThan(1.5);
  expect(thrashers.jobsOverBound).toBe(2);
});
