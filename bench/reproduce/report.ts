/** The findings as a page, in the order of the paper. */
import { type Machine, PARAMETERS } from "../../emulator/machine.js";
import type { RunResult } from "../../runtime/runs/run.js";
import { formatNumber } from "../../support/format.js";
import { growth } from "../../tasksets/wcet-function.js";
import { departureBlocks } from "../executed/departure-views.js";
import { scalingBlocks } from "../executed/scaling-views.js";
import { overheadBlocks } from "../overhead/views.js";
import type { Figure } from "../report/figure.js";
import type { Block, Page, Section } from "../report/page.js";
import { ganttFigure } from "../run/gantt.js";
import { runTitle, summarizeRun } from "../run/summary.js";
import { executionRateFigure, hiMissFigure, inputFigure, successRateFigure } from "../sweep/figures.js";
import { describeSweep, sweepTable } from "../sweep/report.js";
import type { SweepResult } from "../sweep/totals.js";
import { describeMeasurement, wcetPage } from "../wcet/views/pages.js";
import type { WcetResult } from "../wcet/wcet.js";
import { CLAIM_RULES, type Claim } from "./claims.js";
import type { Findings } from "./findings.js";
import { describeStanding, highlights, rateTable } from "./summary.js";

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

function qsortSections(wcet: WcetResult): Section[] {
  const [fit, ...studies] = wcetPage(wcet).sections;
  const inBase = (log: "2" | "10"): string =>
    formatNumber((wcet.fit.a * growth("nlogn", "e", 2)) / growth("nlogn", log, 2));
  const bases =
    "The paper does not name the base of its logarithm. We take e. Our A would be " +
    `${inBase("2")} in base 2, and ${inBase("10")} in base 10.`;
  return [{ title: "qsort (Figure 7)", blocks: [describeMeasurement(wcet), bases, ...fit.blocks] }, ...studies];
}

function runSection(run: RunResult): Section {
  const chart = run.trace ? [{ figure: ganttFigure(run.trace, run.settings.taskSet, runTitle(run)) }] : [];
  const setting =
    "Thread 0 runs the kernel. Hi-jobs are real qsort jobs, with the WCET function above; lo-jobs are fillers.";
  return { title: "The kernel at work", blocks: [setting, ...summarizeRun(run), ...chart] };
}

function sweepSection(sweep: SweepResult): Section {
  return {
    title: "Policies (Figures 8 to 10)",
    blocks: [
      "dmc is the paper's scheme, mc its baseline, and guarded our own policy. As in the paper, jobs take exactly " +
        "their modelled ticks, by the paper's own function. The paper gives no numbers for its distribution of n: we " +
        "chose the mean and deviation so that mc finishes about 60% of lo-jobs, as it reports.",
      describeSweep(sweep),
      numbered(8, inputFigure(sweep)),
      numbered(9, executionRateFigure(sweep)),
      numbered(10, successRateFigure(sweep)),
      { figure: hiMissFigure(sweep) },
      { table: rateTable(sweep) },
      { table: sweepTable(sweep), folded: "Every point, with 95% confidence intervals" },
    ],
  };
}

function machineSection({ machine, seed }: Findings): Section {
  const rows = Object.entries(PARAMETERS).map(([name, { value, standing, meaning }]) => {
    const inForce = machine[name as keyof Machine];
    return [name, formatNumber(inForce), inForce === value ? standing : "changed", meaning];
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
      { highlights: highlights(findings) },
    ],
    sections: [
      claimSection(findings.claims),
      ...qsortSections(findings.wcet),
      runSection(findings.run),
      { title: "Scheduler overhead", blocks: overheadBlocks(findings.overhead) },
      sweepSection(findings.sweep),
      { title: "Executed against ideal", blocks: departureBlocks(findings.executed) },
      { title: "When the WCET function is wrong", blocks: scalingBlocks(findings.scaling) },
      machineSection(findings),
    ],
  };
}
