/** The findings as a page, in the order of the paper. */
import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import type { RunResult } from "../../runtime/runs/run.js";
import { countOf, formatNumber } from "../../support/format.js";
import { departureBlocks } from "../executed/departure-views.js";
import { scalingBlocks } from "../executed/scaling-views.js";
import { overheadBlocks } from "../overhead/views.js";
import type { Figure, PlotSpec } from "../report/figure.js";
import type { Block, Page, Section } from "../report/page.js";
import { ganttFigure } from "../run/gantt.js";
import { runTitle, summarizeRun } from "../run/summary.js";
import { executionRateFigure, hiMissFigure, inputFigure, successRateFigure } from "../sweep/figures.js";
import { describeSweep, sweepTable } from "../sweep/report.js";
import type { SweepResult } from "../sweep/totals.js";
import { describeMeasurement, wcetPage } from "../wcet/views/pages.js";
import { CLAIM_RULES, type Claim } from "./claims.js";
import { curvesOf, type Findings } from "./findings.js";
import { paperRegimeBlocks } from "./paper-regime.js";
import { distanceTable, readingBlocks } from "./readings.js";
import { describeStanding, highlights, rateTable } from "./summary.js";

export const PAPER_FIGURES = [
  "figure-8-input-sizes",
  "figure-9-execution-rate",
  "figure-10-success-rate",
  "hi-miss-rate",
];

function numbered(number: number, figure: Figure): Block {
  return { figure: { ...figure, name: `figure-${number}-${figure.name}`, title: `Figure ${number}: ${figure.title}` } };
}

function claimSection(claims: readonly Claim[]): Section {
  const rows = claims.map(({ claim, ours, verdict, chosen }) => [claim, ours, verdict, chosen]);
  return {
    title: "The paper's claims",
    blocks: [{ table: [["the paper says", "we measure", "verdict", "we had to choose"], ...rows] }, CLAIM_RULES],
  };
}

function qsortSections(findings: Findings): Section[] {
  const { wcet, readings, paperMachine } = findings;
  const [fit, ...studies] = wcetPage(wcet).sections;
  const curves = [...curvesOf(findings), { ...paperMachine.wcet, job: "whole job, calibrated to the paper" }];
  return [
    { title: "Readings of the measurement (Figure 7)", blocks: readingBlocks(curves, readings) },
    { title: "qsort, the sort alone", blocks: [describeMeasurement(wcet), ...fit.blocks] },
    ...studies,
  ];
}

function runSection(run: RunResult): Section {
  const chart = run.trace ? [{ figure: ganttFigure(run.trace, run.settings.taskSet, runTitle(run)) }] : [];
  const setting =
    "Thread 0 runs the kernel. Hi-jobs are real qsort jobs, with the WCET function above; lo-jobs are fillers.";
  return { title: "The kernel at work", blocks: [setting, ...summarizeRun(run), ...chart] };
}

/** The bound and partitioning take too long for the whole sweep, so they stand beside the policies on a sample of it. */
function withBound(sweep: SweepResult, sample: SweepResult): Figure {
  const [whole, part] = [sweep, sample].map(executionRateFigure);
  const labelled = ({ rows }: Figure, { settings: { sets, ticks } }: SweepResult): object[] =>
    rows.map((row) => ({ ...row, sample: `${countOf(sets, "set")} of ${formatNumber(ticks)} ticks` }));
  const rows = [...labelled(whole, sweep), ...labelled(part, sample)];
  const facet = { column: { field: "sample", title: null, sort: null, header: { labelFontSize: 12 } } };
  return {
    ...whole,
    caption:
      `${whole.caption} On the right, the first of those sets, cut short, with mc-adapt and the bound: the most that any ` +
      "scheduler could finish, knowing the future.",
    rows,
    spec: { facet, spec: { ...part.spec, width: 330, height: 280 } } as PlotSpec,
  };
}

function sweepSection({ sweep, bound }: Findings): Section {
  return {
    title: "Policies (Figures 8 to 10)",
    blocks: [
      "dmc is the paper's scheme, mc its baseline, and guarded our own policy. mc-adapt is the rival that the paper " +
        "names, on each worker of a worst-fit partition. As in the paper, jobs take exactly " +
        "their modelled ticks, by the paper's own function. The paper gives no numbers for its distribution of n: we " +
        "chose the mean and deviation so that mc finishes about 60% of lo-jobs, as it reports.",
      describeSweep(sweep),
      numbered(8, inputFigure(sweep)),
      numbered(9, withBound(sweep, bound)),
      numbered(10, successRateFigure(sweep)),
      { figure: hiMissFigure(sweep) },
      { table: rateTable(sweep) },
      { table: sweepTable(sweep), folded: "Every point, with 95% confidence intervals" },
    ],
  };
}

function machineSection({ machine, machineNote, seed }: Findings): Section {
  const changed = machineNote ? "calibrated" : "changed";
  const rows = Object.entries(PARAMETERS).map(([name, { value, standing, meaning }]) => {
    const inForce = machine[name as keyof Machine];
    return [name, formatNumber(inForce), inForce === value ? standing : changed, meaning];
  });
  return {
    title: "The machine",
    blocks: [
      `To repeat this report: rmtp reproduce --seed ${seed} --machine machine.json. That file lies beside this page, ` +
        "with reproduce.json, which has every number, and each figure as SVG and CSV.",
      { table: [["parameter", "value", "standing", "meaning"], ...rows], folded: "Parameters" },
    ],
  };
}

export function reportPage(findings: Findings): Page {
  return {
    title: "qsort and mixed-criticality scheduling on the emulated RMTP",
    lead: [
      "This repeats the evaluation in Nagura and Yamasaki's \"A Scheme Reducing Task Drops for Data Dependent Tasks on " +
        `Mixed Criticality Systems". ${describeStanding(findings)}`,
      { table: distanceTable(findings.readings) },
      { highlights: highlights(findings) },
    ],
    sections: [
      claimSection(findings.claims),
      ...qsortSections(findings),
      runSection(findings.run),
      { title: "Scheduler overhead", blocks: overheadBlocks(findings.overhead) },
      sweepSection(findings),
      { title: "Executed against ideal", blocks: departureBlocks(findings.executed) },
      { title: "On the machine that is calibrated to the paper", blocks: paperRegimeBlocks(findings.paperMachine) },
      { title: "When the WCET function is wrong", blocks: scalingBlocks(findings.scaling) },
      machineSection(findings),
    ],
  };
}
