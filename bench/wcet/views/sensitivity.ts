import { formatChange, formatNumber } from "../../../support/format.js";
import { COLORS, type Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import type { Sensitivity, Variation } from "../sensitivity.js";
import type { Subject } from "./fit.js";
import { formatCoefficient } from "./labels.js";

function sensitivityFigure({ variations, unchanged }: Sensitivity, { stem }: Subject): Figure {
  return {
    name: `${stem}-sensitivity`,
    title: "A, with one assumed parameter changed",
    caption: "Each bar runs from A on the unchanged machine to A with that one change.",
    rows: variations.map(({ parameter, from, value, a, change }) => ({
      variation: `${parameter} ${formatNumber(from)} → ${formatNumber(value)}`,
      direction: value < from ? "lowered" : "raised",
      unchangedA: unchanged.a,
      a,
      change,
    })),
    spec: {
      width: 440,
      height: { step: 20 },
      mark: "bar",
      encoding: {
        y: { field: "variation", type: "nominal", sort: null, title: null, axis: { labelLimit: 400 } },
        x: { field: "a", type: "quantitative", title: "A", scale: { zero: true }, axis: { tickCount: 8 } },
        x2: { field: "unchangedA" },
        color: { field: "direction", type: "nominal", title: null, scale: { range: [COLORS.blue, COLORS.orange] } },
      },
    },
  };
}

export function sensitivitySection(sensitivity: Sensitivity, subject: Subject): Section {
  const { sizes, unchanged, variations } = sensitivity;
  const byA = variations.toSorted((x, y) => x.a - y.a);
  const [lowest, highest] = [byA[0], byA[byA.length - 1]];
  const describe = ({ a, parameter, value }: Variation): string =>
    `${formatCoefficient(a)} (${parameter} ${formatNumber(value)})`;
  const table = [
    ["parameter", "from", "to", "A", "change"],
    ...variations.map(({ parameter, from, value, a, change }) => [
      parameter,
      formatNumber(from),
      formatNumber(value),
      formatCoefficient(a),
      formatChange(change),
    ]),
  ];
  return {
    title: "How A depends on the assumptions",
    blocks: [
      `Fitted on n = ${sizes.join(", ")} alone, A is ${formatCoefficient(unchanged.a)}. With one parameter made ` +
        `up to four times smaller or larger, it runs from ${describe(lowest)} to ${describe(highest)}.`,
      { figure: sensitivityFigure(sensitivity, subject) },
      { table, folded: "A for each change" },
    ],
  };
}
