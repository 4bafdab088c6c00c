import { basename, dirname } from "node:path";
import { type Figure, writeFigure } from "../report/figure.js";
import type { HilResult } from "./result.js";
import { tickSeconds } from "./steered-run.js";

/** The plant's signals against emulated time: a row of panels for each run, a column for each signal. */
function signalFigure(name: string, results: readonly HilResult[]): Figure {
  const rows = results.flatMap(({ settings, machine, signals }) =>
    signals.flatMap(({ name, points }) =>
      points.map(({ tick, value }) => ({
        policy: basename(settings.policy, ".ts"),
        signal: name,
        seconds: tick * tickSeconds(machine),
        value,
      })),
    ),
  );
  const names = [...new Set(rows.map(({ signal }) => signal))];
  const policy = { field: "policy", type: "nominal" as const, sort: [...new Set(rows.map((row) => row.policy))] };
  return {
    name,
    title: "The plant under each policy",
    caption: "Values that the plant reported, against emulated time.",
    rows,
    spec: {
      hconcat: names.map((name) => ({
        transform: [{ filter: { field: "signal", equal: name } }],
        facet: { row: { ...policy, title: null, header: { labelFontSize: 14, labelFontWeight: "bold" } } },
        spec: {
          width: 560,
          height: 110,
          mark: { type: "line", strokeWidth: 1.2 },
          encoding: {
            x: { field: "seconds", type: "quantitative", title: "emulated time (s)", scale: { nice: false } },
            y: { field: "value", type: "quantitative", title: name },
            color: { ...policy, legend: null },
          },
        },
      })),
    },
  };
}

export function plotOutputs(path: string | undefined): string[] {
  return path === undefined ? [] : [path, path.replace(/svg$/, "csv")];
}

/** Writes the SVG file at `path`, and its data beside it as CSV. */
export async function writeSignalPlot(path: string, results: readonly HilResult[]): Promise<void> {
  await writeFigure(dirname(path), signalFigure(basename(path, ".svg"), results));
}
