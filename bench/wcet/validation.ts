/** Tries a WCET function on jobs that it was not fitted to. */

import type { HostOptions } from "../../support/threads.js";
import { type WcetFunction, wcetCycles, wcetTicks } from "../../tasksets/wcet-function.js";
import { type Batch, runGroups } from "./batch.js";
import { slowestBySize } from "./fit.js";
import type { TimedJob } from "./job-timer.js";
import { neighbourJobs } from "./neighbours.js";
import { batchOf, evenlySpaced, jobOf, parallelBatch, type Setup } from "./setup.js";
import { type Pattern, patternData, patternsFor } from "./unkind-inputs.js";

export type Scenario = "fresh" | Pattern | "thrashers";

export interface ScenarioResult {
  readonly scenario: Scenario;
  readonly jobs: number;
  /** Jobs that took more cycles than the function gives. */
  readonly jobsOverBound: number;
  /** Jobs that took more than C(n) whole ticks: the kernel would stop them. */
  readonly jobsOverTicks: number;
  /** The highest of the points' ratios, and where it is. */
  readonly worstRatio: number;
  readonly worstSize: number;
  /** The slowest job of each size; `ratio` is its cycles over the bound. */
  readonly points: readonly { n: number; cycles: number; boundCycles: number; ratio: number }[];
}

const UNKIND_SIZES = 5;

/** At the fitted sizes and half-way between them. The repeat after the last that was measured has new seeds. */
function freshBatches(setup: Setup): Batch[] {
  const { sizes, repeats } = setup;
  const between = sizes.slice(1).map((n, index) => Math.floor((n + sizes[index]) / 2));
  // A shipped workload can draw its own inputs; a user's program may depend on its file.
  const data = setup.traits ? undefined : setup.data;
  return [...new Set([...sizes, ...between])].map((n) => parallelBatch({ ...setup, data }, n, repeats));
}

function scenarioBatches(setup: Setup, scenario: Scenario): Batch[] {
  if (scenario === "fresh") return freshBatches(setup);
  return evenlySpaced(setup.sizes, UNKIND_SIZES).map((n) =>
    scenario === "thrashers"
      ? batchOf(setup, [jobOf(setup, n, setup.repeats, 0)], neighbourJobs(setup, scenario, n))
      : parallelBatch({ ...setup, data: patternData(setup.traits, scenario, n) }, n, 0),
  );
}

export function judgeJobs(
  scenario: Scenario,
  jobs: readonly Pick<TimedJob, "n" | "cycles">[],
  fit: WcetFunction,
  tickCycles: number,
): ScenarioResult {
  const points = slowestBySize(jobs).map(({ n, cycles }) => {
    const boundCycles = Math.max(1, Math.ceil(wcetCycles(fit, n)));
    return { n, cycles, boundCycles, ratio: cycles / boundCycles };
  });
  const worst = points.reduce((leader, point) => (point.ratio > leader.ratio ? point : leader));
  return {
    scenario,
    jobs: jobs.length,
    jobsOverBound: jobs.filter(({ n, cycles }) => cycles > wcetCycles(fit, n)).length,
    jobsOverTicks: jobs.filter(({ n, cycles }) => cycles > wcetTicks(fit, n, tickCycles) * tickCycles).length,
    worstRatio: worst.ratio,
    worstSize: worst.n,
    points,
  };
}

export async function validateFit(setup: Setup, fit: WcetFunction, host: HostOptions): Promise<ScenarioResult[]> {
  const scenarios: Scenario[] = ["fresh", ...patternsFor(setup.traits), "thrashers"];
  const groups = scenarios.map((scenario) => scenarioBatches(setup, scenario));
  const results = await runGroups("validating the bound", groups, host);
  return results.map((jobs, index) => judgeJobs(scenarios[index], jobs, fit, setup.machine.tickCycles));
}
