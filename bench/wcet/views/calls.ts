/** Shows what a fit cannot: the cycles at a single size, and their spread over a function's calls. */
import { countOf, formatNumber, formatPercent } from "../../../support/format.js";
import { COLORS, type Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import type { CallDistribution } from "../calls.js";
import { evenlySpaced } from "../setup.js";
import type { WcetResult } from "../wcet.js";
import type { Subject } from "./fit.js";
import { CYCLES_AXIS } from "./labels.js";

const MAX_TABLE_ROWS = 20;

export function singlePointSection({ points: [point], margin, tickCycles, machine }: WcetResult): Section {
  const { cycles, boundCycles, ticks, calls, n } = point;
  const microseconds = formatNumber((1e6 * cycles) / machine.clockHz, 2);
  const bound = margin > 0 ? ` With a margin of ${formatPercent(margin)}: ${formatNumber(boundCycles)} cycles.` : "";
  return {
    title: "WCET",
    blocks: [
      `The slowest ${calls ? "call" : "job"}${calls && n === 0 ? "" : ` at n = ${formatNumber(n)}`} took ` +
        `${formatNumber(cycles)} cycles, or ${microseconds} µs.${bound} ` +
        `As a task's wcet that is ${countOf(ticks, "tick")} of ${formatNumber(tickCycles)} cycles.`,
    ],
  };
}

function histogramFigure({ histogram }: CallDistribution, { stem }: Subject): Figure {
  return {
    name: `${stem}-calls`,
    title: "Cycles of the calls",
    caption: "At the largest size. The scale is logarithmic above 1, so that a single slow call shows.",
    rows: histogram.map((bin) => ({ ...bin })),
    spec: {
      width: 560,
      height: 200,
      mark: { type: "bar", color: COLORS.blue },
      encoding: {
        x: { ...CYCLES_AXIS, field: "fromCycles", bin: "binned" },
        x2: { field: "toCycles" },
        y: { field: "calls", type: "quantitative", title: "Calls", scale: { type: "symlog" } },
      },
    },
  };
}

/** None unless a function was timed, and called more than once in a run. */
export function callSection({ points, settings }: WcetResult, subject: Subject): Section | undefined {
  const largest = points[points.length - 1].calls;
  const runs = settings.threads * settings.repeats;
  if (!largest || points.every(({ samples }) => samples === runs)) return undefined;
  const header = ["n", "calls in a run", "cycles: least", "median", "mean", "90%", "99%", "most"];
  const rows = evenlySpaced(points, MAX_TABLE_ROWS).map(({ n, calls }) => {
    const { count, min, median, mean, p90, p99, max } = calls as CallDistribution;
    return [n, count / runs, min, median, mean, p90, p99, max].map((value) => formatNumber(value));
  });
  const table = [header, ...rows].map((row) => row.slice(points.length > 1 ? 0 : 1));
  return { title: "Calls", blocks: [{ table }, { figure: histogramFigure(largest, subject) }] };
}
