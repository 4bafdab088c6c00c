/** Shows a fit: the function, the models side by side, and C(n). */

import { formatNumber, formatPercent } from "../../../support/format.js";
import { type WcetFunction, wcetCycles } from "../../../tasksets/wcet-function.js";
import { COLORS, type Figure } from "../../report/figure.js";
import type { Section, Table } from "../../report/page.js";
import type { Fitted, ModelFit } from "../fit.js";
import { evenlySpaced } from "../setup.js";
import { CYCLES_AXIS, formatCoefficient, formatFunction, formatGrowth, SIZE_AXIS } from "./labels.js";

export interface Subject {
  /** What was measured, for titles. */
  readonly name: string;
  /** The start of the figures' file names. */
  readonly stem: string;
  /** The paper's function, where it applies. */
  readonly paper?: WcetFunction;
}

const MAX_TABLE_ROWS = 100;
/** Below this R², a model is said not to fit. */
const GOOD_FIT = 0.95;

function cyclesFigure({ points, fit, leastSquares }: Fitted, { name, stem, paper }: Subject): Figure {
  const series = {
    cycles: { label: "Slowest job", color: COLORS.blue },
    leastSquaresCycles: { label: "Least squares", color: COLORS.sky },
    boundCycles: { label: `Bound: ${formatFunction(fit)}`, color: COLORS.red },
    ...(paper && { paperCycles: { label: `Paper: ${formatFunction(paper)}`, color: COLORS.grey } }),
  };
  const scale = {
    domain: Object.values(series).map(({ label }) => label),
    range: Object.values(series).map(({ color }) => color),
  };
  const legend = { title: null, orient: "top-left", symbolType: "circle", symbolOpacity: 1, labelLimit: 320 } as const;
  const encode = (field: keyof typeof series) =>
    ({ y: { ...CYCLES_AXIS, field }, color: { datum: series[field]?.label, type: "nominal", scale, legend } }) as const;
  return {
    name: `${stem}-cycles`,
    title: `Cycles of ${name}`,
    caption: "A point is the slowest job of its size, and its bar reaches down to the fastest.",
    rows: points.map(({ n, cycles, minCycles, meanCycles, residualCycles, boundCycles, ticks }) => ({
      n,
      cycles,
      minCycles,
      meanCycles,
      leastSquaresCycles: Math.round(wcetCycles(leastSquares, n)),
      residualCycles,
      boundCycles,
      ticks,
      ...(paper && { paperCycles: Math.round(wcetCycles(paper, n)) }),
    })),
    spec: {
      width: 680,
      height: 300,
      encoding: { x: SIZE_AXIS },
      layer: [
        ...(paper ? [{ mark: { type: "line" as const, strokeDash: [6, 4] }, encoding: encode("paperCycles") }] : []),
        { mark: { type: "line", strokeWidth: 1.5 }, encoding: encode("leastSquaresCycles") },
        { mark: "line", encoding: encode("boundCycles") },
        { mark: "rule", encoding: { ...encode("cycles"), y2: { field: "minCycles" } } },
        { mark: { type: "circle", size: 40, opacity: 1 }, encoding: encode("cycles") },
      ],
    },
  };
}

function residualFigure({ points, models }: Fitted, { stem }: Subject): Figure {
  return {
    name: `${stem}-residuals`,
    title: "Residuals of each model",
    caption: "The slowest job's cycles, less the least-squares fit. A model that suits leaves no curve.",
    rows: models.flatMap(({ leastSquares }) =>
      points.map(({ n, cycles }) => {
        const residualCycles = Math.round(cycles - wcetCycles(leastSquares, n));
        return { model: formatGrowth(leastSquares), n, residualCycles };
      }),
    ),
    spec: {
      height: 180,
      mark: { type: "line", point: true },
      encoding: {
        x: SIZE_AXIS,
        y: { ...CYCLES_AXIS, field: "residualCycles" },
        color: { field: "model", type: "nominal", title: "Model" },
      },
    },
  };
}

function modelTable(models: readonly ModelFit[]): Table {
  return [
    ["model", "A", "B, least squares", "B, bounding", "R²", "mean slack"],
    ...models.map(({ leastSquares, bound, rSquared, meanSlack }) => [
      formatGrowth(bound),
      formatCoefficient(bound.a),
      formatNumber(leastSquares.b),
      formatNumber(bound.b),
      formatNumber(rSquared, 4),
      formatPercent(meanSlack),
    ]),
  ];
}

function pointTable({ points }: Fitted): Table {
  return [
    ["n", "fastest", "slowest", "residual", "bound", "C(n), ticks"],
    ...evenlySpaced(points, MAX_TABLE_ROWS).map(({ n, minCycles, cycles, residualCycles, boundCycles, ticks }) =>
      [n, minCycles, cycles, residualCycles, boundCycles, ticks].map((value) => formatNumber(value)),
    ),
  ];
}

function verdict({ models, bestModel, fit }: Fitted): string {
  const best = models.find(({ model }) => model === bestModel);
  if (best === undefined) return "With fewer than three sizes, the models cannot be told apart.";
  if (models.every(({ bound }) => bound.a === 0)) return "The cycles do not rise with n.";
  const finding = `${formatGrowth(best.bound)} fits best (R² ${formatNumber(best.rSquared, 4)})`;
  if (best.rSquared < GOOD_FIT) return `No model fits well; ${finding}. See the residuals.`;
  return `The model ${finding}${bestModel === fit.model ? "" : `; the function uses ${formatGrowth(fit)}`}.`;
}

export function fitSection(fitted: Fitted, subject: Subject): Section {
  const { fit, margin, tickCycles, points } = fitted;
  const marginNote = margin > 0 ? `, with a margin of ${formatPercent(margin)}` : "";
  const shown = points.length > MAX_TABLE_ROWS ? `, for ${MAX_TABLE_ROWS} of ${formatNumber(points.length)} sizes` : "";
  return {
    title: "WCET function",
    blocks: [
      `Bounding fit${marginNote}: f(n) = ${formatFunction(fit)} cycles.` +
        (subject.paper ? `\nThe paper's: ${formatFunction(subject.paper)}.` : ""),
      { figure: cyclesFigure(fitted, subject) },
      verdict(fitted),
      { table: modelTable(fitted.models) },
      { figure: residualFigure(fitted, subject) },
      { table: pointTable(fitted), folded: `Cycles, and C(n) in ticks of ${formatNumber(tickCycles)} cycles${shown}` },
    ],
  };
}
