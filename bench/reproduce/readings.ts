/** The ways to read the paper's measurement: what was timed, and the base of its logarithm. None is known to be right. */
import { max, mean } from "simple-statistics";
import { formatNumber, formatPercent } from "../../support/format.js";
import { growth, LOG_BASES, type LogBase, PAPER_WCET, wcetCycles } from "../../tasksets/wcet-function.js";
import { COLORS, type Figure } from "../report/figure.js";
import type { Block, Table } from "../report/page.js";
import type { Fitted, Sample } from "../wcet/fit.js";
import { CYCLES_AXIS, SIZE_AXIS } from "../wcet/views/labels.js";

export const READINGS_FIGURE = "readings";

export interface Curve extends Pick<Fitted, "fit"> {
  /** What was timed, such as "sort alone". */
  readonly job: string;
  readonly points: readonly Sample[];
}

export interface PaperReading {
  readonly job: string;
  readonly log: LogBase;
  /** Our bounding fit, in that base. */
  readonly a: number;
  readonly b: number;
  /** Our slowest jobs over the paper's curve in that base, less 1: the mean size, and the value at the largest n. */
  readonly distance: number;
  readonly errorAtLargest: number;
}

export function errorsFromPaper(points: readonly Sample[], log: LogBase): number[] {
  return points.map(({ n, cycles }) => cycles / wcetCycles({ ...PAPER_WCET, log }, n) - 1);
}

export function readingsOf(curves: readonly Curve[]): PaperReading[] {
  return curves.flatMap(({ job, points, fit }) =>
    LOG_BASES.map((log) => {
      const errors = errorsFromPaper(points, log);
      const a = (fit.a * growth("nlogn", fit.log, 2)) / growth("nlogn", log, 2);
      return { job, log, a, b: fit.b, distance: mean(errors.map(Math.abs)), errorAtLargest: errors[errors.length - 1] };
    }),
  );
}

/** One row for each job. */
export function distanceTable(readings: readonly PaperReading[]): Table {
  const jobs = [...new Set(readings.map(({ job }) => job))];
  return [
    ["A (distance from its curve)", ...LOG_BASES.map((log) => `base ${log}`), "B"],
    ...jobs.map((job) => {
      const own = readings.filter((reading) => reading.job === job);
      const cells = own.map(({ a, distance }) => `${formatNumber(a)} (${formatPercent(distance, 0)})`);
      return [job, ...cells, formatNumber(own[0].b)];
    }),
    ["the paper", ...LOG_BASES.map(() => formatNumber(PAPER_WCET.a)), formatNumber(PAPER_WCET.b)],
  ];
}

function curvesFigure(curves: readonly Curve[]): Figure {
  const sizes = [...new Set(curves.flatMap(({ points }) => points.map(({ n }) => n)))].sort((a, b) => a - b);
  const paper = LOG_BASES.flatMap((log) =>
    sizes.map((n) => {
      return {
        curve: `paper, base ${log}`,
        source: "paper",
        n,
        cycles: Math.round(wcetCycles({ ...PAPER_WCET, log }, n)),
      };
    }),
  );
  const ours = curves.flatMap(({ job, points }) =>
    points.map(({ n, cycles }) => ({ curve: job, source: "emulated", n, cycles })),
  );
  const scale = { domain: [...new Set([...ours, ...paper].map(({ curve }) => curve))], range: Object.values(COLORS) };
  return {
    name: READINGS_FIGURE,
    title: "Each reading beside the paper's curve",
    caption: `The slowest job of each size up to ${formatNumber(max(sizes))}, and the paper's function in each base.`,
    rows: [...ours, ...paper],
    spec: {
      mark: "line",
      encoding: {
        x: SIZE_AXIS,
        y: { ...CYCLES_AXIS, field: "cycles" },
        color: { field: "curve", type: "nominal", title: null, scale },
        strokeDash: { field: "source", type: "nominal", title: null },
      },
    },
  };
}

export function readingBlocks(curves: readonly Curve[], readings: readonly PaperReading[]): Block[] {
  return [
    'The paper timed "the qsort benchmark", and counts initialization and file handling into B. It does not name the ' +
      "base of its logarithm. Each cell is one way to read it, and we know none to be the truth: a reading may come " +
      "close only because it makes up for a wrong assumption about the machine. The distance is the mean, over the " +
      "sizes, of the gap between our slowest job and the paper's curve, as a share of that curve.",
    { table: distanceTable(readings) },
    { figure: curvesFigure(curves) },
  ];
}
