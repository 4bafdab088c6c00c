import { formatNumber, formatPercent } from "../../../support/format.js";
import { COLORS, type Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import type { Scenario, ScenarioResult } from "../validation.js";
import type { Subject } from "./fit.js";
import { SIZE_AXIS } from "./labels.js";

const SCENARIOS: Readonly<Record<Scenario, string>> = {
  fresh: "fresh inputs",
  sorted: "sorted input",
  reversed: "reversed input",
  equal: "equal items",
  adversary: "quicksort adversary",
  thrashers: "cache thrashers",
};

function validationFigure(validation: readonly ScenarioResult[], { stem }: Subject): Figure {
  const y = { field: "ratio", type: "quantitative", title: "Cycles over the bound", axis: { format: "%" } } as const;
  return {
    name: `${stem}-validation`,
    title: "Jobs that the function was not fitted to",
    caption: "The slowest job of each size. Above the dashed line, the bound is broken.",
    rows: validation.flatMap(({ scenario, points }) =>
      points.map((point) => ({ case: SCENARIOS[scenario], ...point })),
    ),
    spec: {
      layer: [
        { mark: { type: "rule", strokeDash: [6, 4], color: COLORS.grey }, encoding: { y: { datum: 1 } } },
        {
          mark: { type: "line", point: true },
          encoding: { x: SIZE_AXIS, y, color: { field: "case", type: "nominal", title: null, sort: null } },
        },
      ],
    },
  };
}

function verdict(validation: readonly ScenarioResult[], margin: number): string {
  const broken = validation.filter(({ jobsOverBound }) => jobsOverBound > 0);
  const breaks = broken.map(({ scenario, worstRatio, worstSize }) => {
    const neededPercent = Math.ceil(100 * (worstRatio * (1 + margin) - 1));
    return (
      `The bound breaks with ${SCENARIOS[scenario]}: by ${formatPercent(worstRatio - 1)} at n = ${worstSize}; ` +
      `--margin ${neededPercent} would cover these jobs.`
    );
  });
  const findings = broken.length === 0 ? ["The bound held for every job that was tried."] : breaks;
  return [...findings, "A measured bound is no proof: another input or neighbour may take longer still."].join("\n");
}

export function validationSection(validation: readonly ScenarioResult[], margin: number, subject: Subject): Section {
  const table = [
    ["case", "jobs", "over f(n)", "over C(n) ticks", "worst, of f(n)", "at n"],
    ...validation.map(({ scenario, jobs, jobsOverBound, jobsOverTicks, worstRatio, worstSize }) => [
      SCENARIOS[scenario],
      jobs,
      jobsOverBound,
      jobsOverTicks,
      formatPercent(worstRatio),
      formatNumber(worstSize),
    ]),
  ];
  return {
    title: "Where the bound breaks",
    blocks: [{ table }, verdict(validation, margin), { figure: validationFigure(validation, subject) }],
  };
}
