/** The plots of a sweep. Input sizes, execution rate and success rate are the paper's Figures 8, 9 and 10. */

import { formatNumber } from "../../support/format.js";
import { Random } from "../../support/random.js";
import { normalStream } from "../../tasksets/inputs.js";
import { PAPER_MAX_INPUT_SIZE } from "../../tasksets/task-set.js";
import { COLORS, type Figure } from "../report/figure.js";
import { BOUND } from "./defaults.js";
import type { SweepResult } from "./totals.js";

export const SWEEP_FIGURES = [
  "execution-rate",
  "success-rate",
  "hi-miss-rate",
  "preemptions-migrations",
  "input-sizes",
];

const HISTOGRAM_DRAWS = 100_000;
const HISTOGRAM_BINS = 50;
const UTILIZATION_AXIS = {
  field: "utilization",
  type: "quantitative",
  title: "Utilization of each worker",
  axis: { format: "%", tickCount: 8 },
  scale: { zero: false, nice: false, padding: 12 },
} as const;

export function inputFigure({ settings, seed }: SweepResult): Figure {
  const { mean, sd } = settings.inputs;
  const largest = Math.ceil(Math.max(PAPER_MAX_INPUT_SIZE, mean, sd));
  const width = Math.ceil(largest / HISTOGRAM_BINS);
  const draw = normalStream(settings.inputs, largest, new Random(seed));
  const counts: number[] = Array(HISTOGRAM_BINS).fill(0);
  for (let drawn = 0; drawn < HISTOGRAM_DRAWS; drawn++)
    counts[Math.min(HISTOGRAM_BINS - 1, Math.floor(draw() / width))]++;
  return {
    name: "input-sizes",
    title: "Input sizes of hi-jobs",
    caption:
      `${formatNumber(HISTOGRAM_DRAWS)} draws from the generator of the sweep: normal, with mean ${mean} and standard ` +
      `deviation ${sd}, drawn again outside 0 to ${formatNumber(largest)}. Each task then caps n at its own h.`,
    rows: counts.map((count, bin) => ({ from: bin * width, to: (bin + 1) * width, share: count / HISTOGRAM_DRAWS })),
    spec: {
      mark: "bar",
      encoding: {
        x: {
          field: "from",
          type: "quantitative",
          bin: { binned: true },
          title: "Input size n",
          axis: { tickCount: 10 },
        },
        x2: { field: "to" },
        y: { field: "share", type: "quantitative", title: "Share of jobs", axis: { format: "%" } },
      },
    },
  };
}

/** The bound is no schedule, and tells only of lo-jobs. */
function withoutBound(result: SweepResult): SweepResult {
  const { settings, rows } = result;
  if (!settings.bound) return result;
  const policies = settings.policies.slice(0, -1);
  return { ...result, settings: { ...settings, policies }, rows: rows.filter(({ policy }) => policy !== BOUND) };
}

export function executionRateFigure(result: SweepResult): Figure {
  return rateFigure(result, "executionRate", "execution-rate", "Execution rate of lo-tasks", "Lo-jobs finished");
}

export function successRateFigure(result: SweepResult): Figure {
  return rateFigure(
    withoutBound(result),
    "successRate",
    "success-rate",
    "Scheduling success rate",
    "Sets with no deadline miss",
  );
}

export function hiMissFigure(result: SweepResult): Figure {
  return rateFigure(
    withoutBound(result),
    "hiMissRate",
    "hi-miss-rate",
    "Misses of hi-jobs",
    "Sets in which a hi-job missed",
  );
}

export function switchFigure(whole: SweepResult): Figure {
  const result = withoutBound(whole);
  const panel = (field: string, title: string) =>
    ({
      width: 260,
      height: 240,
      mark: { type: "line", point: true },
      encoding: { x: UTILIZATION_AXIS, y: { field, type: "quantitative", title }, color: policyColor(result) },
    }) as const;
  return {
    name: "preemptions-migrations",
    title: "Pre-emptions and migrations",
    caption: `Means over all workers together. ${describeSample(result)}`,
    rows: result.rows.map(({ utilization, policy, preemptionsPerTick, migrationsPerTick }) => ({
      utilization,
      policy,
      preemptionsPerTick,
      migrationsPerTick,
    })),
    spec: {
      hconcat: [panel("preemptionsPerTick", "Pre-emptions a tick"), panel("migrationsPerTick", "Migrations a tick")],
    },
  };
}

function describeSample({ settings: { sets, ticks, engine } }: SweepResult): string {
  return `${formatNumber(sets)} sets a point, the same for every policy, of ${formatNumber(ticks)} ticks on the ${engine} engine.`;
}

function policyColor({ settings }: SweepResult) {
  const scale = { domain: [...settings.policies], range: Object.values(COLORS) };
  return { field: "policy", type: "nominal", title: "Policy", scale, legend: { symbolOpacity: 1 } } as const;
}

function rateFigure(
  result: SweepResult,
  rate: "executionRate" | "successRate" | "hiMissRate",
  name: string,
  title: string,
  meaning: string,
): Figure {
  const [low, high] = [`${rate}Low`, `${rate}High`] as const;
  const y = {
    type: "quantitative",
    title: meaning,
    axis: { format: "%" },
    scale: { domain: [0, 1] as number[] },
  } as const;
  const color = policyColor(result);
  return {
    name,
    title,
    caption: `${meaning}, with 95% confidence bands. ${describeSample(result)}`,
    rows: result.rows.map((row) => ({
      utilization: row.utilization,
      policy: row.policy,
      [rate]: row[rate],
      [low]: row[low],
      [high]: row[high],
    })),
    spec: {
      encoding: { x: UTILIZATION_AXIS, color },
      layer: [
        { mark: { type: "area", opacity: 0.15 }, encoding: { y: { ...y, field: low }, y2: { field: high } } },
        { mark: "line", encoding: { y: { ...y, field: rate } } },
        {
          // Curves often coincide; open shapes keep each of them visible.
          mark: { type: "point", size: 45, opacity: 1 },
          encoding: { y: { ...y, field: rate }, shape: { ...color, scale: { domain: color.scale.domain } } },
        },
      ],
    },
  };
}
