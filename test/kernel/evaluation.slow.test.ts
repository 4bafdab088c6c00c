import { expect, test } from "vitest";
import { generateTaskSet } from "#tasksets/generate";
import { ENGINES } from "../helpers/kernel";

const SETS = 60;
const INPUTS = { light: { mean: 200, sd: 100 }, heavy: { mean: 500, sd: 150 } };

/** Percentages over the paper's task sets. */
function evaluate(policy, percent, inputs) {
  const runs = Array.from({ length: SETS }, (_, index) => {
    const taskSet = generateTaskSet({ utilization: percent / 100, index, inputs: INPUTS[inputs] });
    return ENGINES[policy].run(taskSet, { ticks: 5000, seed: index, tickCycles: 250_000 });
  });
  const sum = (count) => runs.reduce((total, run) => total + Number(count(run)), 0);
  return {
    finished: (100 * sum(({ lo }) => lo.finished)) / sum(({ lo }) => lo.released),
    succeeded: (100 * sum(({ hi, lo }) => hi.missed + lo.missed === 0)) / SETS,
    hiMisses: sum(({ hi }) => hi.missed),
  };
}

// Expected values come from an independent tick-level prototype. The margins are sampling error.
test.each([
  ["dmc", 80, "light", 100, 0.05, 100],
  ["dmc", 95, "light", 98.6, 1, 100],
  ["dmc", 100, "light", 90.5, 3, 78],
  ["dmc", 105, "light", 45, 6, 0],
  ["mc", 40, "light", 67, 10, 100],
  ["mc", 60, "light", 68, 10, 77],
  ["mc", 95, "light", 58, 10, 8],
])(
  "%s at %i percent with %s inputs finishes about %d percent of lo-jobs",
  (policy, percent, inputs, finished, margin, succeeded) => {
    const result = evaluate(policy, percent, inputs);
    expect(Math.abs(result.finished - finished)).toBeLessThan(margin);
    expect(Math.abs(result.succeeded - succeeded)).toBeLessThan(succeeded % 100 === 0 ? 2 : 15);
  },
);

test.each([90, 95, 100].flatMap((percent) => Object.keys(INPUTS).map((inputs) => [percent, inputs])))(
  "at %i percent with %s inputs guarded loses under a third of the lo-jobs that dmc does",
  (percent, inputs) => {
    const guarded = evaluate("guarded", percent, inputs);
    expect(3 * (100 - guarded.finished)).toBeLessThan(100 - evaluate("dmc", percent, inputs).finished);
    expect(guarded.hiMisses).toBe(0);
  },
);
