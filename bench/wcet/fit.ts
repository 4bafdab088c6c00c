/** From measured cycles to a WCET function: least squares, raised until it bounds every point. */
import { linearRegression, mean, sumSimple } from "simple-statistics";
import {
  growth,
  type LogBase,
  WCET_MODELS,
  type WcetFunction,
  type WcetModel,
  wcetCycles,
  wcetTicks,
} from "../../tasksets/wcet-function.js";

export interface Sample {
  readonly n: number;
  readonly cycles: number;
}

export interface ModelFit {
  readonly model: WcetModel;
  readonly leastSquares: WcetFunction;
  /** `leastSquares`, with B raised by the largest positive residual. */
  readonly bound: WcetFunction;
  readonly rSquared: number;
  /** The bound's mean distance above the points, as a fraction of their mean. */
  readonly meanSlack: number;
}

export interface FittedPoint extends Sample {
  readonly samples: number;
  readonly minCycles: number;
  readonly meanCycles: number;
  /** Measured, less the least-squares fit. */
  readonly residualCycles: number;
  readonly boundCycles: number;
  /** C(n). */
  readonly ticks: number;
}

export interface FitSettings {
  /** "best" takes the model with the highest R². */
  readonly model: WcetModel | "best";
  readonly log: LogBase;
  /** A fraction that is added to the bounding fit. */
  readonly margin: number;
}

export interface Fitted<Measured extends Sample = Sample> {
  /** The slowest sample of each size, by rising n. */
  readonly points: readonly (Measured & FittedPoint)[];
  /** The WCET function: the chosen model's bound, with the margin. */
  readonly fit: WcetFunction;
  readonly leastSquares: WcetFunction & { readonly rSquared: number };
  readonly models: readonly ModelFit[];
  /** Null with fewer than three sizes, which every model fits alike. */
  readonly bestModel: WcetModel | null;
  readonly margin: number;
  readonly tickCycles: number;
}

/** Within this, which is only rounding, the earlier model wins. */
const R_SQUARED_TIE = 1e-12;

/** The samples of each size, slowest first; the sizes rise. */
function groupBySize<Measured extends Sample>(samples: readonly Measured[]): Measured[][] {
  const groups: Measured[][] = [];
  for (const sample of samples.toSorted((a, b) => a.n - b.n || b.cycles - a.cycles)) {
    const last = groups.at(-1);
    if (last?.[0].n === sample.n) last.push(sample);
    else groups.push([sample]);
  }
  return groups;
}

export function slowestBySize<Measured extends Sample>(samples: readonly Measured[]): Measured[] {
  return groupBySize(samples).map(([slowest]) => slowest);
}

function leastSquaresLine(pairs: [growth: number, cycles: number][]): { a: number; b: number } {
  const [firstGrowth] = pairs[0];
  const meanCycles = mean(pairs.map(([, cycles]) => cycles));
  // One size says nothing of B, so the line goes through the origin.
  if (firstGrowth > 0 && pairs.length === 1) return { a: meanCycles / firstGrowth, b: 0 };
  const { m: a, b } = linearRegression(pairs);
  // A WCET function must not fall with n.
  return a > 0 ? { a, b } : { a: 0, b: meanCycles };
}

export function fitModel(points: readonly Sample[], model: WcetModel, log: LogBase): ModelFit {
  const line = leastSquaresLine(points.map(({ n, cycles }) => [growth(model, log, n), cycles]));
  const leastSquares = { ...line, log, model };
  const residuals = points.map(({ n, cycles }) => cycles - wcetCycles(leastSquares, n));
  // Rounded up, so that floating point cannot leave the worst point a hair above the bound.
  const bound = { ...leastSquares, b: Math.ceil(line.b + residuals.reduce((a, b) => Math.max(a, b), 0)) };
  const meanCycles = mean(points.map(({ cycles }) => cycles));
  const totalSquares = sumSimple(points.map(({ cycles }) => (cycles - meanCycles) ** 2));
  const residualSquares = sumSimple(residuals.map((residual) => residual ** 2));
  return {
    model,
    leastSquares,
    bound,
    rSquared: totalSquares === 0 ? 1 : 1 - residualSquares / totalSquares,
    meanSlack: meanCycles === 0 ? 0 : (bound.b - line.b) / meanCycles,
  };
}

export function fitSamples<Measured extends Sample>(
  samples: readonly Measured[],
  { model, log, margin }: FitSettings,
  tickCycles: number,
): Fitted<Measured> {
  const groups = groupBySize(samples);
  const slowest = groups.map(([first]) => first);
  const models = WCET_MODELS.map((candidate) => fitModel(slowest, candidate, log));
  const best = models.reduce((leader, next) => (next.rSquared > leader.rSquared + R_SQUARED_TIE ? next : leader));
  const { leastSquares, bound, rSquared } = models.find((candidate) => candidate.model === model) ?? best;
  const fit = { ...bound, a: bound.a * (1 + margin), b: Math.ceil(bound.b * (1 + margin)) };
  const points = groups.map((group) => ({
    ...group[0],
    ticks: wcetTicks(fit, group[0].n, tickCycles),
    samples: group.length,
    minCycles: group[group.length - 1].cycles,
    meanCycles: Math.round(mean(group.map(({ cycles }) => cycles))),
    residualCycles: Math.round(group[0].cycles - wcetCycles(leastSquares, group[0].n)),
    boundCycles: Math.ceil(wcetCycles(fit, group[0].n)),
  }));
  const bestModel = points.length < 3 ? null : best.model;
  return { points, fit, leastSquares: { ...leastSquares, rSquared }, models, bestModel, margin, tickCycles };
}
