/** The latency of each path, as a table and as a plot. */
import type { Delays, PathLatency } from "../../runtime/signals/latency.js";
import { formatNumber } from "../../support/format.js";
import type { Figure } from "../report/figure.js";
import type { Table } from "../report/page.js";

/** More would not be read. The JSON has them all. */
const MAX_PATHS_SHOWN = 20;
const MS_PER_SECOND = 1000;

export const MEASURES = { reaction: "reaction time", age: "data age" } as const;

export function threeDigits(value: number | null | undefined): string | number {
  return value === undefined || value === null ? "-" : Number(value.toPrecision(3));
}

export function pathName({ sensors, tasks, actuators }: PathLatency): string {
  return [sensors.join(", "), ...tasks.map((task) => `[${task}]`), actuators.join(", ")].filter(Boolean).join(" > ");
}

/** The first ones, and a sentence if there are more. */
export function pathsToShow(latency: readonly PathLatency[] = []): { paths: PathLatency[]; notes: string[] } {
  const isCut = latency.length > MAX_PATHS_SHOWN;
  const notes = isCut ? [`These are ${MAX_PATHS_SHOWN} of ${latency.length} paths; --json gives them all.`] : [];
  return { paths: latency.slice(0, MAX_PATHS_SHOWN), notes };
}

/** One figure of a path, in both units. */
export function formatDelay(
  path: PathLatency | undefined,
  pick: (delays: Delays) => number | null | undefined,
): string {
  const [cycles, seconds] = [path?.cycles, path?.seconds].map((delays) => delays && pick(delays));
  if (typeof cycles !== "number" || typeof seconds !== "number") return "-";
  return `${formatNumber(cycles)} (${threeDigits(seconds * MS_PER_SECOND)} ms)`;
}

export function latencyTable(path: PathLatency): Table {
  const columns = ["least", "mean", "worst"] as const;
  const row = (measure: keyof typeof MEASURES): string[] => [
    MEASURES[measure],
    ...columns.map((column) => formatDelay(path, (delays) => delays[measure]?.[column])),
    measure === "age" ? formatDelay(path, ({ jitter }) => jitter) : "",
  ];
  return [["cycles", ...columns, "jitter"], row("reaction"), row("age")];
}

/** A panel for each path, with bars for each run. Undefined if no sample came through. */
export function latencyFigure(
  runs: readonly { policy: string; latency?: readonly PathLatency[] }[],
): Figure | undefined {
  const rows = runs.flatMap(({ policy, latency }) =>
    pathsToShow(latency).paths.flatMap((path) =>
      (["reaction", "age"] as const).flatMap((measure) => {
        const spread = path.seconds[measure];
        if (spread === null) return [];
        const [leastMs, meanMs, worstMs] = [spread.least, spread.mean, spread.worst].map((s) => s * MS_PER_SECOND);
        const bar = runs.length > 1 ? `${MEASURES[measure]}, ${policy}` : MEASURES[measure];
        return { path: pathName(path), policy, measure: MEASURES[measure], bar, leastMs, meanMs, worstMs };
      }),
    ),
  );
  if (rows.length === 0) return undefined;
  const x = (field: string) => ({ field, type: "quantitative", title: "least, mean and worst (ms)" }) as const;
  const bars = Object.values(MEASURES).flatMap((name) =>
    rows.filter(({ measure }) => measure === name).map(({ bar }) => bar),
  );
  const header = {
    labelOrient: "top",
    labelAnchor: "start",
    labelAngle: 0,
    labelFontSize: 13,
    labelLimit: 700,
  } as const;
  const color = { field: "measure", type: "nominal", legend: null } as const;
  return {
    name: "latency",
    title: "Latency from sensor to actuator",
    caption:
      "Each bar goes from the least to the worst, and has a dot at the mean. The data age's length is the jitter.",
    rows,
    spec: {
      facet: { row: { field: "path", type: "nominal", title: null, sort: null, header } },
      spec: {
        width: 560,
        height: { step: 22 },
        encoding: {
          y: { field: "bar", type: "nominal", title: null, sort: [...new Set(bars)], axis: { labelLimit: 300 } },
        },
        layer: [
          { mark: { type: "bar", height: 10 }, encoding: { x: x("leastMs"), x2: { field: "worstMs" }, color } },
          { mark: { type: "circle", color: "#1f2430", opacity: 1, size: 45 }, encoding: { x: x("meanMs") } },
        ],
      },
    },
  };
}
