import { expect, test } from "vitest";
import {
  executionRateClaims,
  fullLoadClaims,
  qsortClaims,
  successRateClaims,
  wrongFunctionClaim,
} from "#bench/reproduce/claims";
import { readingsOf } from "#bench/reproduce/readings";
import { PAPER_UTILIZATIONS } from "#bench/sweep/defaults";

const verdicts = (claims) => claims.map(({ verdict }) => verdict);
const rowsOf = (policies) =>
  Object.entries(policies).flatMap(([policy, rates]) =>
    PAPER_UTILIZATIONS.map((utilization) => {
      const [executionRate, successRate] = rates(utilization);
      return { policy, utilization, executionRate, successRate, loReleased: 100, loDropped: 100 - 100 * executionRate };
    }),
  );
const judged = (rows) => verdicts([...executionRateClaims(rows), ...successRateClaims(rows)]);

test("the paper's own curves agree with every claim, and their opposites with none", () => {
  const paper = { dmc: (u) => [u <= 0.8 ? 1 : 0.9, Number(u <= 0.95)], mc: (u) => [0.6, Number(u < 0.45)] };
  expect(judged(rowsOf(paper))).toEqual(Array(8).fill("agrees"));
  expect(judged(rowsOf({ dmc: () => [0.5, 0.5], mc: () => [1, 1] }))).toEqual(Array(8).fill("differs"));
});

test("a near miss agrees partly", () => {
  const fitted = { leastSquares: { rSquared: 0.985 } };
  const readings = [0.3, 1.1].map((share) => ({ a: 1144 * share, b: 330_606 * 2 }));
  expect(verdicts(qsortClaims(fitted, readings))).toEqual(["partly", "partly", "differs"]);
  expect(qsortClaims(fitted, readings.slice(1))[1].verdict).toBe("agrees");
  const [accepted, overloaded] = [1, 9].map((setsWithMiss) => ({ sets: 10, setsWithMiss }));
  expect(verdicts(fullLoadClaims({ accepted, overloaded, shortfalls: 1 }))).toEqual(["partly", "differs"]);
});

test("the conclusion's two cases agree only the way round that the paper has them", () => {
  const drops = { hiMissed: 0, needlessDrops: 4 };
  const misses = { hiMissed: 4, needlessDrops: 0 };
  expect(verdicts([wrongFunctionClaim([drops, misses]), wrongFunctionClaim([misses, drops])])).toEqual([
    "agrees",
    "differs",
  ]);
});

test("a curve that is the paper's in base 10 is at no distance from that reading, and has the paper's A there", () => {
  const points = [100, 1000].map((n) => ({ n, cycles: 1144 * n * Math.log10(n) + 330_606 }));
  const [e, , ten] = readingsOf([{ job: "any", points, fit: { a: 1144 / Math.LN10, b: 330_606, log: "e" } }]);
  expect([ten.a, ten.distance]).toEqual([expect.closeTo(1144), expect.closeTo(0)]);
  expect(e.errorAtLargest).toBeCloseTo(3_762_606 / 8_233_078 - 1);
});
