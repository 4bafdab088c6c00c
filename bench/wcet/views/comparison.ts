import { formatChange, formatNumber, formatPercent } from "../../../support/format.js";
import type { Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import type { Comparison } from "../comparison.js";
import type { Subject } from "./fit.js";
import { formatFunction, SIZE_AXIS } from "./labels.js";

function comparisonFigure({ points }: Comparison, { stem }: Subject): Figure {
  return {
    name: `${stem}-comparison`,
    title: "The emulator's error",
    caption: "The slowest job of each size on both sides. Above 0, the emulator takes more cycles.",
    rows: points,
    spec: {
      mark: { type: "line", point: true },
      encoding: { x: SIZE_AXIS, y: { field: "error", type: "quantitative", title: "Error", axis: { format: "+%" } } },
    },
  };
}

export function comparisonSection(comparison: Comparison, subject: Subject): Section {
  const { points, meanAbsoluteError, worstError, referenceFit } = comparison;
  const table = [
    ["n", "file's cycles", "emulated", "error"],
    ...points.map(({ n, referenceCycles, emulatedCycles, error }) => [
      ...[n, referenceCycles, emulatedCycles].map((value) => formatNumber(value)),
      formatChange(error),
    ]),
  ];
  return {
    title: "Against the file's measurements",
    blocks: [
      `The emulator is off by ${formatPercent(meanAbsoluteError)} on average, and by ${formatChange(worstError)} at ` +
        `worst.\nThe file's own bounding fit is ${formatFunction(referenceFit)}.`,
      { table },
      { figure: comparisonFigure(comparison, subject) },
    ],
  };
}
