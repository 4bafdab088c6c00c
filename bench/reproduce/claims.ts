/** Each claim in the paper's text, judged against our results by a stated rule. */
import { max, mean, min } from "simple-statistics";
import { formatNumber, formatPercent } from "../../support/format.js";
import { PAPER_WCET } from "../../tasksets/wcet-function.js";
import type { ScalingRow } from "../executed/wcet-scaling.js";
import type { SweepRow } from "../sweep/totals.js";
import type { Fitted } from "../wcet/fit.js";
import type { FullLoad } from "./full-load.js";
import type { PaperReading } from "./readings.js";

export type Verdict = "agrees" | "partly" | "differs";

export interface Claim {
  readonly claim: string;
  readonly ours: string;
  readonly verdict: Verdict;
  /** What the result rests on that the paper does not give. */
  readonly chosen: string;
}

/** How far a result may be from the paper's and agree. Up to twice as far, it agrees partly. */
const TOLERANCE = { coefficient: 0.25, rSquared: 0.01, about: 0.05, all: 0.0005 } as const;

export const CLAIM_RULES =
  `A result agrees if a coefficient is within ${formatPercent(TOLERANCE.coefficient, 0)} of the paper's, R² is within ` +
  `${TOLERANCE.rSquared} of 1, a rate or utilization is within ${100 * TOLERANCE.about} points everywhere, or what should ` +
  "be all rounds to 100.0%. Up to twice as far off, it agrees partly; so does a coefficient that agrees " +
  "in only some readings.";

const MACHINE = "the machine's assumed parameters";
const INPUTS = "the distribution of n";

function judge(values: number[], target: number, tolerance: number): Verdict {
  const distance = max(values.map((value) => Math.abs(value - target))) - 1e-9;
  if (distance <= tolerance) return "agrees";
  return distance <= 2 * tolerance ? "partly" : "differs";
}

function describeRange(rates: number[]): string {
  return [...new Set([min(rates), max(rates)].map((rate) => formatPercent(rate)))].join(" to ");
}

function between(rows: readonly SweepRow[], policy: string, from: number, to: number): SweepRow[] {
  return rows.filter((row) => row.policy === policy && row.utilization >= from && row.utilization <= to);
}

/** A coefficient agrees if it does in every reading, and partly if it does in one. */
export function qsortClaims(
  { leastSquares }: Pick<Fitted, "leastSquares">,
  readings: readonly PaperReading[],
): Claim[] {
  const coefficient = (key: "a" | "b", chosen: string): Claim => {
    const values = readings.map((reading) => reading[key]);
    const agreeing = values.filter((value) => judge([value / PAPER_WCET[key]], 1, TOLERANCE.coefficient) === "agrees");
    const otherwise = agreeing.length > 0 ? "partly" : "differs";
    return {
      claim: `${key.toUpperCase()} is ${formatNumber(PAPER_WCET[key])}`,
      ours: `${formatNumber(min(values))} to ${formatNumber(max(values))}, by the reading`,
      verdict: agreeing.length === values.length ? "agrees" : otherwise,
      chosen,
    };
  };
  const model: Claim = {
    claim: "qsort's cycles follow A n log n + B",
    ours: `R² ${formatNumber(leastSquares.rSquared, 4)}`,
    verdict: judge([leastSquares.rSquared], 1, TOLERANCE.rSquared),
    chosen: "qsort_small, on seeded words",
  };
  return [
    model,
    coefficient("a", `${MACHINE}; what is timed; the base`),
    coefficient("b", `${MACHINE}; what is timed`),
  ];
}

export function executionRateClaims(rows: readonly SweepRow[]): Claim[] {
  const finishes = (claim: string, points: SweepRow[], target: number, chosen: string): Claim => {
    const rates = points.map((row) => row.executionRate);
    const verdict = judge(rates, target, target === 1 ? TOLERANCE.all : TOLERANCE.about);
    return { claim, ours: `${describeRange(rates)} finished`, verdict, chosen };
  };
  const baseline = between(rows, "mc", 0.4, 0.95);
  const baselineMean = formatPercent(mean(baseline.map((row) => row.executionRate)));
  const steady = finishes(
    "MC finishes about 60%, whatever the utilization",
    baseline,
    0.6,
    `${INPUTS}, chosen to give this`,
  );
  return [
    finishes("DMC drops no lo-job up to 80% utilization", between(rows, "dmc", 0.4, 0.8), 1, INPUTS),
    finishes("DMC finishes about 90% of lo-jobs from 85% to 100%", between(rows, "dmc", 0.85, 1), 0.9, INPUTS),
    finishes("DMC still finishes about 90% above 100%", between(rows, "dmc", 1.05, 1.1), 0.9, "a late job is aborted"),
    {
      claim: "MC drops lo-jobs from 40%",
      ours: `${formatNumber(baseline[0].loDropped)} of ${formatNumber(baseline[0].loReleased)} dropped at 40%`,
      verdict: baseline[0].loDropped > 0 ? "agrees" : "differs",
      chosen: INPUTS,
    },
    { ...steady, ours: `${steady.ours} up to 95%; mean ${baselineMean}` },
  ];
}

export function successRateClaims(rows: readonly SweepRow[]): Claim[] {
  const succeeds = (claim: string, points: SweepRow[], target: number, chosen: string): Claim => {
    const rates = points.map((row) => row.successRate);
    const verdict = judge(rates, target, target === 1 ? TOLERANCE.all : TOLERANCE.about);
    return { claim, ours: `${describeRange(rates)} of sets have no miss`, verdict, chosen };
  };
  const firstMiss = between(rows, "mc", 0.4, 1.1).find((row) => row.successRate < 1)?.utilization;
  return [
    succeeds("DMC misses no deadline up to 95%", between(rows, "dmc", 0.4, 0.95), 1, `PD2 as its EDF; ${INPUTS}`),
    succeeds("DMC fails rapidly above 100%", between(rows, "dmc", 1.05, 1.1), 0, "a job with n ≤ l runs for C(l)"),
    {
      claim: "MC misses deadlines from 45%",
      ours: firstMiss === undefined ? "no misses" : `first misses at ${formatPercent(firstMiss, 0)}`,
      verdict: firstMiss === undefined ? "differs" : judge([firstMiss], 0.45, TOLERANCE.about),
      chosen: "when HI mode starts and ends",
    },
  ];
}

export function fullLoadClaims({ accepted, overloaded, shortfalls }: FullLoad): Claim[] {
  const otherwise = accepted.setsWithMiss < overloaded.setsWithMiss ? "partly" : "differs";
  return [
    {
      claim: "DMC's misses at 100% may be due to sets at 101%",
      ours:
        `${overloaded.setsWithMiss} of ${overloaded.sets} sets above 100% miss, ` +
        `and ${accepted.setsWithMiss} of the ${accepted.sets} others`,
      verdict: accepted.setsWithMiss === 0 ? "agrees" : otherwise,
      chosen: "periods are rounded to whole ticks",
    },
    {
      claim: "FIND_DROP always has enough lo-jobs to drop",
      ours: `${formatNumber(shortfalls)} shortfalls in the ${accepted.sets} accepted sets at 100%`,
      verdict: shortfalls === 0 ? "agrees" : "differs",
      chosen: INPUTS,
    },
  ];
}

/** The rows are of one policy and utilization, by rising scale. */
export function wrongFunctionClaim(rows: readonly ScalingRow[]): Claim {
  const [small, large] = [rows[0], rows[rows.length - 1]];
  const halvesThatHold = Number(small.needlessDrops > large.needlessDrops) + Number(large.hiMissed > small.hiMissed);
  const describe = ({ scale, hiMissed, needlessDrops }: ScalingRow): string =>
    `times ${scale}: ${hiMissed} hi misses, ${needlessDrops} needless drops`;
  return {
    claim: "Too small a WCET function causes needless drops, and too large a one misses",
    ours: `${describe(small)}; ${describe(large)}`,
    verdict: (["differs", "partly", "agrees"] as const)[halvesThatHold],
    chosen: `${INPUTS}; a job is stopped at its WCET`,
  };
}
