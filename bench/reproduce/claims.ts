/** Each claim in the paper's text, judged against our results by a stated rule. */
import { max, mean, min } from "simple-statistics";
import { formatNumber, formatPercent } from "../report/format.js";
import type { SweepRow } from "../sweep/totals.js";
import { PAPER_WCET } from "../tasksets/wcet-function.js";
import type { Fitted } from "../wcet/fit.js";
import type { FullLoad } from "./full-load.js";

export interface Claim {
  readonly claim: string;
  readonly ours: string;
  readonly agrees: boolean;
  /** What the result rests on that the paper does not give. */
  readonly chosen: string;
}

/** What "about" allows: a share of a coefficient, and points of a rate. */
const COEFFICIENT_TOLERANCE = 0.25;
const RATE_TOLERANCE = 0.1;
const GOOD_FIT = 0.99;
/** A rate that would print as 100.0%. */
const NEARLY_ALL = 0.9995;

export const CLAIM_RULES =
  `A coefficient agrees if it is within ${formatPercent(COEFFICIENT_TOLERANCE, 0)} of the paper's, a rate said to be ` +
  `"about" a value if every point is within ${RATE_TOLERANCE * 100} points of it, and a model if its R² is ` +
  `${GOOD_FIT} or more. A rate that rounds to 100.0% counts as no drops.`;

const MACHINE = "the machine's assumed parameters";
const INPUTS = "the distribution of n";

const percentOf = (row: SweepRow): number => Math.round(row.utilization * 100);
const executionRates = (rows: readonly SweepRow[]): number[] => rows.map((row) => row.executionRate);
const successRates = (rows: readonly SweepRow[]): number[] => rows.map((row) => row.successRate);

function between(rows: readonly SweepRow[], policy: string, fromPercent: number, toPercent: number): SweepRow[] {
  return rows.filter((row) => row.policy === policy && percentOf(row) >= fromPercent && percentOf(row) <= toPercent);
}

function describeRange(rates: number[]): string {
  return [...new Set([min(rates), max(rates)].map((rate) => formatPercent(rate)))].join(" to ");
}

function isAbout(rates: readonly number[], target: number): boolean {
  return rates.every((rate) => Math.abs(rate - target) <= RATE_TOLERANCE + 1e-9);
}

export function qsortClaims({ fit, leastSquares }: Pick<Fitted, "fit" | "leastSquares">): Claim[] {
  const coefficient = (key: "a" | "b", chosen: string): Claim => ({
    claim: `${key.toUpperCase()} is ${formatNumber(PAPER_WCET[key])}`,
    ours: formatNumber(fit[key]),
    agrees: Math.abs(fit[key] / PAPER_WCET[key] - 1) <= COEFFICIENT_TOLERANCE,
    chosen,
  });
  return [
    {
      claim: "qsort's cycles follow A n log n + B",
      ours: `R² ${formatNumber(leastSquares.rSquared, 4)}`,
      agrees: leastSquares.rSquared >= GOOD_FIT,
      chosen: "qsort_small, on seeded words",
    },
    coefficient("a", `${MACHINE}; base e`),
    coefficient("b", `${MACHINE}; only the sort is timed`),
  ];
}

export function executionRateClaims(rows: readonly SweepRow[]): Claim[] {
  const light = executionRates(between(rows, "dmc", 40, 80));
  const heavy = executionRates(between(rows, "dmc", 85, 100));
  const overloaded = executionRates(between(rows, "dmc", 105, 110));
  const baseline = executionRates(between(rows, "mc", 40, 95));
  const [baselineAtLowest] = baseline;
  const finished = (rates: number[]): string => `${describeRange(rates)} finished`;
  return [
    {
      claim: "DMC drops no lo-job up to 80% utilization",
      ...{ ours: finished(light), agrees: min(light) >= NEARLY_ALL, chosen: INPUTS },
    },
    {
      claim: "DMC finishes about 90% of lo-jobs from 85% to 100%",
      ...{ ours: finished(heavy), agrees: isAbout(heavy, 0.9), chosen: INPUTS },
    },
    {
      claim: "DMC still finishes about 90% above 100%",
      ...{ ours: finished(overloaded), agrees: isAbout(overloaded, 0.9), chosen: "a late job is aborted" },
    },
    {
      claim: "MC drops lo-jobs from 40%",
      ...{ ours: `${finished([baselineAtLowest])} at 40%`, agrees: baselineAtLowest < NEARLY_ALL, chosen: INPUTS },
    },
    {
      claim: "MC finishes about 60%, whatever the utilization",
      ours: `${finished(baseline)} up to 95%, ${formatPercent(mean(baseline))} on average`,
      agrees: isAbout(baseline, 0.6),
      chosen: `${INPUTS}, which we chose to give this figure`,
    },
  ];
}

export function successRateClaims(rows: readonly SweepRow[]): Claim[] {
  const feasible = successRates(between(rows, "dmc", 40, 95));
  const overloaded = successRates(between(rows, "dmc", 105, 110));
  const firstMiss = between(rows, "mc", 40, 110).find((row) => row.successRate < 1);
  const withoutMiss = (rates: number[]): string => `${describeRange(rates)} of sets have no miss`;
  return [
    {
      claim: "DMC misses no deadline up to 95%",
      ...{ ours: withoutMiss(feasible), agrees: min(feasible) === 1, chosen: `PD2 for "EDF on subtasks"; ${INPUTS}` },
    },
    {
      claim: "DMC fails rapidly above 100%",
      ...{ ours: withoutMiss(overloaded), agrees: isAbout(overloaded, 0), chosen: "a job with n ≤ l runs for C(l)" },
    },
    {
      claim: "MC misses deadlines from 45%",
      ours: firstMiss ? `first misses at ${percentOf(firstMiss)}%` : "no misses",
      agrees: firstMiss !== undefined && Math.abs(percentOf(firstMiss) - 45) <= RATE_TOLERANCE * 100,
      chosen: "when HI mode starts and ends",
    },
  ];
}

export function fullLoadClaims({ accepted, overloaded, shortfalls }: FullLoad): Claim[] {
  return [
    {
      claim: "DMC's misses at 100% may be due to sets at 101%",
      ours:
        `${overloaded.setsWithMiss} of ${overloaded.sets} sets above 100% miss, ` +
        `and ${accepted.setsWithMiss} of the ${accepted.sets} others`,
      agrees: accepted.setsWithMiss === 0,
      chosen: "periods are rounded to whole ticks",
    },
    {
      claim: "FIND_DROP always has enough lo-jobs to drop",
      ours: `too few ${formatNumber(shortfalls)} times, in the ${accepted.sets} accepted sets at 100%`,
      agrees: shortfalls === 0,
      chosen: INPUTS,
    },
  ];
}
