/** Shows where a job's cycles went, and what that says of the distance to the paper's A. */
import { sumSimple } from "simple-statistics";
import type { StallCycles } from "../../../emulator/core/counters.js";
import { formatNumber, formatPercent } from "../../../support/format.js";
import { growth, type WcetFunction } from "../../../tasksets/wcet-function.js";
import { COLORS, type Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import { fitModel } from "../fit.js";
import type { TimedJob } from "../job-timer.js";
import type { WcetResult } from "../wcet.js";
import type { Subject } from "./fit.js";
import { formatCoefficient, formatGrowth } from "./labels.js";

const STALLS: Readonly<Record<string, readonly (keyof StallCycles)[]>> = {
  "memory latency": ["dataMiss"],
  "memory bus queue": ["bus"],
  "busy units": ["unit"],
  "dependent results": ["execution"],
  mispredictions: ["misprediction"],
  "fetch and other": ["fetch", "instructionMiss", "throttle", "system"],
};
const MAX_BARS = 25;

function cycleUses({ cycles, stallCycles }: TimedJob): { use: string; share: number }[] {
  const stalls = Object.entries(STALLS).map(([use, kinds]) => ({
    use,
    share: sumSimple(kinds.map((kind) => stallCycles[kind])) / cycles,
  }));
  return [{ use: "committing", share: Math.max(0, 1 - sumSimple(stalls.map(({ share }) => share))) }, ...stalls];
}

function stallFigure({ points }: WcetResult, { stem }: Subject): Figure {
  const scale = { domain: ["committing", ...Object.keys(STALLS)], range: Object.values(COLORS) };
  const step = Math.ceil(points.length / MAX_BARS);
  return {
    name: `${stem}-stalls`,
    title: "Where the slowest job's cycles went",
    caption:
      "Committing is the time at the full commit width. The rest is charged to what the oldest instruction waits for.",
    rows: points
      .filter((_, index) => index % step === 0)
      .flatMap((point) => cycleUses(point).map((use, order) => ({ n: point.n, order, ...use }))),
    spec: {
      width: 560,
      height: 220,
      mark: "bar",
      encoding: {
        x: { field: "n", type: "ordinal", title: "Input size n", axis: { labelAngle: 0, labelOverlap: true } },
        y: { field: "share", type: "quantitative", stack: "normalize", title: "Share of cycles" },
        color: { field: "use", type: "nominal", title: null, scale },
        order: { field: "order" },
      },
    },
  };
}

function describeLargest(job: WcetResult["points"][number]): string {
  const size = job.calls && job.n === 0 ? "The" : `At n = ${formatNumber(job.n)} the`;
  const perThousand = (count: number): string => formatNumber((1000 * count) / job.instructions, 1);
  const shares = cycleUses(job)
    .sort((a, b) => b.share - a.share)
    .map(({ use, share }) => `${use} ${formatPercent(share, 0)}`);
  return (
    `${size} slowest ${job.calls ? "call" : "job"} runs ${formatNumber(job.instructions)} instructions, at ` +
    `${formatNumber(job.cycles / job.instructions, 2)} cycles each, with ${perThousand(job.dataMisses)} data misses ` +
    `and ${perThousand(job.mispredictions)} mispredictions to the thousand. Its cycles: ${shares.join(", ")}.`
  );
}

/** A is the instructions for each unit of growth, times the cycles that each takes. */
function explainDistance({ points, models, fit }: WcetResult, paper: WcetFunction): string[] {
  const instructionCounts = points.map(({ n, instructions }) => ({ n, cycles: instructions }));
  const instructions = fitModel(instructionCounts, paper.model, fit.log).bound.a;
  const ourA = models.find(({ model }) => model === paper.model)?.bound.a ?? 0;
  if (instructions === 0) return [];
  // In our logarithm's base. Any n gives the same ratio.
  const paperA = (paper.a * growth(paper.model, paper.log, 2)) / growth(paper.model, fit.log, 2);
  return [
    `Our A is ${formatNumber(ourA / paperA, 2)} times the paper's. It is ${formatCoefficient(instructions)} ` +
      `instructions for each ${formatGrowth({ ...fit, model: paper.model })}, at ${formatNumber(ourA / instructions, 2)} ` +
      `cycles each. The paper's A would be ${formatNumber(paperA / instructions, 2)} cycles each, for the same code.`,
  ];
}

export function stallSection(result: WcetResult, subject: Subject): Section {
  return {
    title: "Where the cycles go",
    blocks: [
      describeLargest(result.points[result.points.length - 1]),
      ...(subject.paper ? explainDistance(result, subject.paper) : []),
      { figure: stallFigure(result, subject) },
    ],
  };
}
