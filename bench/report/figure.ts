import { join } from "node:path";
import type { Config, TopLevelSpec } from "vega-lite";
import { formatCsv } from "../../support/csv.js";
import { writeOutputFile } from "../../support/write.js";

export interface Figure {
  /** The stem of its files, such as "qsort-cycles". */
  readonly name: string;
  readonly title: string;
  /** Shown under the figure in a page: what is plotted, and how it was measured. */
  readonly caption: string;
  /** The plot's data, and the content of its CSV file. */
  readonly rows: readonly object[];
  /** Vega-Lite, less the `data` and `title`, which come from above. */
  readonly spec: PlotSpec;
}

type WithoutData<Spec> = Spec extends unknown ? Omit<Spec, "data"> : never;
export type PlotSpec = WithoutData<TopLevelSpec>;

/** Okabe and Ito's palette, which colour-blind readers can tell apart. */
export const COLORS = {
  blue: "#0072b2",
  red: "#d55e00",
  green: "#009e73",
  orange: "#e69f00",
  purple: "#cc79a7",
  sky: "#56b4e9",
  grey: "#6b7280",
} as const;

const THEME: Config = {
  background: "white",
  padding: 12,
  font: "Helvetica, Arial, sans-serif",
  view: { continuousWidth: 560, continuousHeight: 280, stroke: null },
  title: { anchor: "start", fontSize: 15, offset: 12 },
  axis: { labelFontSize: 12, titleFontSize: 12, titleFontWeight: "normal", titlePadding: 8, gridColor: "#eceef1" },
  legend: { labelFontSize: 12, titleFontSize: 12, labelLimit: 400 },
  mark: { color: COLORS.blue },
  range: { category: Object.values(COLORS) },
};

/** XML has no way to write most control characters. */
const NOT_IN_XML = /[^\P{Cc}\t\n\r]|[\uFFFE\uFFFF]/gu;

export async function renderSvg(figure: Figure): Promise<string> {
  const [vega, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  // Vega marks the rows that it is given, so it gets copies.
  const data = { values: figure.rows.map((row) => ({ ...row })) };
  // Its warnings concern our specs, not the user, and would go to the console.
  const logger = vega.logger(vega.Error);
  const { spec } = compile({ title: figure.title, ...figure.spec, data } as TopLevelSpec, { config: THEME, logger });
  const view = new vega.View(vega.parse(spec), { renderer: "none" });
  try {
    return (await view.toSVG()).replace(NOT_IN_XML, "\uFFFD");
  } finally {
    view.finalize();
  }
}

/** Writes NAME.svg and NAME.csv into the folder, and returns the SVG. */
export async function writeFigure(folder: string, figure: Figure): Promise<string> {
  const svg = await renderSvg(figure);
  writeOutputFile(join(folder, `${figure.name}.svg`), svg);
  writeOutputFile(join(folder, `${figure.name}.csv`), formatCsv(figure.rows));
  return svg;
}
