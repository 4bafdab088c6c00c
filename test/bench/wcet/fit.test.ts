import fc from "fast-check";
import { expect, test } from "vitest";
import { fitSamples } from "#bench/wcet/fit";

const fit = (pairs, settings = {}) =>
  fitSamples(
    pairs.map(([n, cycles]) => ({ n, cycles })),
    { model: "best", log: "e", margin: 0, ...settings },
    10,
  );

// On paper: the means are 2 and 30, the slope 30/2, the residuals -5, 10, -5, and R² = 1 - 150/600.
// biome-ignore format: a table
const WORKED = [[1, 10], [2, 40], [2, 20], [3, 40]];

test("a fit worked out on paper, through the slowest sample of each size", () => {
  const result = fit(WORKED, { model: "n" });
  expect(result.leastSquares).toMatchObject({ a: 15, b: 0, rSquared: 0.75 });
  expect(result.fit).toEqual({ model: "n", a: 15, b: 10, log: "e" });
  expect(result.points.map((point) => point.residualCycles)).toEqual([-5, 10, -5]);
  expect(result.points.map((point) => point.ticks)).toEqual([3, 4, 6]);
  expect(result.points[1]).toMatchObject({ cycles: 40, minCycles: 20, meanCycles: 30, samples: 2 });
});

test("the margin scales the function and its ticks", () => {
  const result = fit(WORKED, { model: "n", margin: 1 });
  expect(result.fit).toMatchObject({ a: 30, b: 20 });
  expect(result.points.map((point) => point.ticks)).toEqual([5, 8, 11]);
});

test.each([
  ["n", "e", (n) => n],
  ["nlogn", "e", (n) => n * Math.log(n)],
  ["nlogn", "2", (n) => n * Math.log2(n)],
  ["nlogn", "10", (n) => n * Math.log10(n)],
  ["n2", "e", (n) => n * n],
])("the model %s, base %s, is recognised", (model, log, growth) => {
  const pairs = [50, 200, 500, 1000].map((n) => [n, 7 * growth(n) + 300]);
  const result = fit(pairs, { log });
  expect(result.bestModel).toBe(model);
  expect(result.leastSquares).toMatchObject({ model, a: expect.closeTo(7), b: expect.closeTo(300) });
});

test("any samples give a finite function that never falls and bounds them all", () => {
  const samples = fc.array(fc.tuple(fc.nat(1_000_000), fc.nat(2 ** 31 - 1)), { minLength: 1 });
  fc.assert(
    fc.property(samples, fc.constantFrom("n", "nlogn", "n2"), (pairs, model) => {
      const result = fit(pairs, { model });
      expect(result.fit.a).toBeGreaterThanOrEqual(0);
      expect(result.leastSquares.rSquared).toBeLessThanOrEqual(1);
      for (const [n, cycles] of pairs) {
        expect(result.points.find((point) => point.n === n).boundCycles).toBeGreaterThanOrEqual(cycles);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("one size names no best model", () => {
  expect(fit([[10, 500]])).toMatchObject({ bestModel: null, fit: { model: "n", a: 50, b: 0 } });
});
