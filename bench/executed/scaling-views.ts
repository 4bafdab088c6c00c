/** The effect of a wrong WCET function in words, a table and a plot. */

import { formatPercent } from "../../support/format.js";
import { COLORS, type Figure } from "../report/figure.js";
import type { Block, Page, Table } from "../report/page.js";
import { describeSets } from "./sample.js";
import type { ScalingResult } from "./wcet-scaling.js";

const SERIES = [
  { rate: "hiJobMissRate", series: "hi-jobs missed", color: COLORS.red },
  { rate: "dropRate", series: "lo-jobs dropped", color: COLORS.sky },
  { rate: "needlessDropRate", series: "lo-jobs dropped needlessly", color: COLORS.blue },
] as const;

export const SCALING_FIGURES = ["wcet-scale"];

function scalingTable({ rows }: ScalingResult): Table {
  return [
    [
      "policy",
      "utilization",
      "lo-tasks run",
      "scale",
      "hi missed",
      "at their WCET",
      "lo dropped",
      "needlessly",
      "lo missed",
    ],
    ...rows.map((row) => [
      row.policy,
      formatPercent(row.utilization, 0),
      row.filler,
      row.scale,
      `${row.hiMissed} of ${row.hiReleased}`,
      row.hiExceeded,
      `${row.loDropped} of ${row.loReleased}`,
      row.needlessDrops,
      row.loMissed,
    ]),
  ];
}

function scalingFigure({ rows, settings }: ScalingResult): Figure {
  const domain = SERIES.map(({ series }) => series);
  return {
    name: "wcet-scale",
    title: "Misses and drops when the WCET function is wrong",
    caption: "A drop is needless if the overrunning job that it made room for finished within C(l).",
    rows: rows.flatMap((row) => {
      const panel = `${row.policy} at ${formatPercent(row.utilization, 0)}, beside the ${row.filler}`;
      return SERIES.map(({ rate, series }) => ({ panel, scale: row.scale, series, share: row[rate] }));
    }),
    spec: {
      width: rows.length > settings.scales.length ? 280 : 480,
      height: 240,
      mark: { type: "line", point: true },
      encoding: {
        facet: { field: "panel", title: null, columns: 2, sort: null, header: { labelFontSize: 13 } },
        x: {
          field: "scale",
          type: "quantitative",
          title: "Factor on the function",
          scale: { zero: false, nice: false, padding: 12 },
        },
        y: { field: "share", type: "quantitative", title: "Share of jobs released", axis: { format: "%" } },
        color: {
          field: "series",
          title: null,
          scale: { domain, range: SERIES.map(({ color }) => color) },
          legend: { orient: "bottom", symbolOpacity: 1 },
        },
        // The two lines of drops often coincide.
        strokeWidth: { field: "series", scale: { type: "ordinal", domain, range: [2, 6, 2] }, legend: null },
      },
    },
  };
}

export function scalingBlocks(result: ScalingResult): Block[] {
  return [
    `${describeSets(result.settings)} The kernel is given that function times the scale; periods and jobs stay the same.`,
    { figure: scalingFigure(result) },
    { table: scalingTable(result) },
  ];
}

export function scalingPage(result: ScalingResult): Page {
  return { title: "When the WCET function is wrong", lead: scalingBlocks(result), sections: [] };
}
