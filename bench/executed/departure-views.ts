/** Executed against ideal results in words, tables and plots. */

import { formatNumber, formatPercent } from "../../support/format.js";
import { COLORS, type Figure } from "../report/figure.js";
import type { Block, Page, Table } from "../report/page.js";
import type { DepartureResult } from "./departures.js";
import { describeSets } from "./sample.js";
import { share } from "./trials.js";

export const DEPARTURE_FIGURES = ["executed-against-ideal", "executed-budget"];

function comparisonTable({ rows }: DepartureResult): Table {
  return [
    [
      "policy",
      "utilization",
      "lo finished: ideal",
      "executed",
      "hi missed: ideal",
      "executed",
      "at their WCET",
      "of hi-jobs",
    ],
    ...rows.map(({ policy, utilization, ideal, executed }) => [
      policy,
      formatPercent(utilization, 0),
      formatPercent(ideal.executionRate),
      formatPercent(executed.executionRate),
      ideal.hiMissed,
      executed.hiMissed,
      executed.hiExceeded,
      executed.hiReleased,
    ]),
  ];
}

function comparisonFigure({ rows, settings }: DepartureResult): Figure {
  const engines = ["ideal", "executed"] as const;
  return {
    name: "executed-against-ideal",
    title: "Lo-jobs finished, with modelled and with executed hi-jobs",
    caption: "Both engines get the same sets and input sizes.",
    rows: rows.flatMap(({ policy, utilization, ...row }) =>
      engines.map((jobs) => ({ policy, utilization, jobs, executionRate: row[jobs].executionRate })),
    ),
    spec: {
      width: Math.max(120, 480 / settings.policies.length),
      height: 220,
      mark: "bar",
      encoding: {
        column: { field: "policy", title: null, sort: [...settings.policies], header: { labelFontSize: 13 } },
        x: { field: "utilization", type: "ordinal", title: "Utilization", axis: { format: ".0%", labelAngle: 0 } },
        xOffset: { field: "jobs", sort: [...engines] },
        y: { field: "executionRate", type: "quantitative", title: "Lo-jobs finished", axis: { format: "%" } },
        color: { field: "jobs", title: null, scale: { domain: [...engines], range: [COLORS.grey, COLORS.blue] } },
      },
    },
  };
}

/** Together they make up the cycles that a job was allowed. */
function budgetParts({ jobCycles }: DepartureResult): { part: string; cycles: number; share: number }[] {
  const { jobs, alone, preempted, executed, function: bound, allowed } = jobCycles;
  const parts = {
    "the job alone": alone,
    "cache loss after pre-emption, at most": preempted - alone,
    "co-runners, the kernel among them": executed - preempted,
    "unused: the WCET function's margin": bound - executed,
    "unused: rounding to ticks and to C(l)": allowed - bound,
  };
  return Object.entries(parts).map(([part, cycles]) => ({
    part,
    cycles: share(cycles, jobs),
    share: share(cycles, allowed),
  }));
}

function budgetFigure(result: DepartureResult): Figure {
  return {
    name: "executed-budget",
    title: "Where the budget of a hi-job goes",
    caption: `Over ${result.jobCycles.jobs} finished jobs, each replayed alone, with and without its pre-emptions.`,
    rows: budgetParts(result),
    spec: {
      width: 400,
      height: { step: 28 },
      mark: "bar",
      encoding: {
        y: { field: "part", type: "nominal", title: null, sort: null, axis: { labelLimit: 400 } },
        x: { field: "share", type: "quantitative", title: "Share of the cycles allowed", axis: { format: "%" } },
      },
    },
  };
}

function describeCauses({ jobTicks, jobCycles, kernel, machine, rows }: DepartureResult): string[] {
  const { jobs, earlyJobs, usedTicks, budgetTicks } = jobTicks;
  const { alone, preempted, executed, preemptions } = jobCycles;
  const exceeded = rows.reduce((sum, row) => sum + row.executed.hiExceeded, 0);
  return [
    `Early finishes: ${formatPercent(share(earlyJobs, jobs))} of ${formatNumber(jobs)} finished hi-jobs ended at least a tick ` +
      `before their budget did. Together they gave back ${formatPercent(share(budgetTicks - usedTicks, budgetTicks))} of their ticks.`,
    `Cache loss: a job was pre-empted ${formatNumber(share(preemptions, jobCycles.jobs), 1)} times. Losing all its cached data ` +
      `costs it ${formatNumber(share(preempted - alone, preemptions))} cycles each time, and ` +
      `${formatPercent(share(preempted - alone, alone))} in all.`,
    `Co-runners: in the run a job took ${formatNumber(share(executed, preempted), 2)} times the cycles that it takes alone ` +
      "with the same pre-emptions.",
    `Kernel overhead: ${formatNumber(kernel.meanCycles)} cycles a tick (${formatPercent(kernel.meanCycles / machine.tickCycles, 2)}) ` +
      `and ${formatNumber(kernel.maxCycles)} at worst. It passed its budget of ${formatNumber(machine.kernelBudgetCycles)}, and ` +
      `so could take time from tasks, in ${formatNumber(kernel.ticksOverBudget)} of ${formatNumber(kernel.ticks)} ticks.`,
    `The last three lengthen a job, and cost a deadline only by taking it past its WCET. Jobs stopped there: ${exceeded}.`,
  ];
}

export function departureBlocks(result: DepartureResult): Block[] {
  const parts = budgetParts(result).map((row) => [row.part, formatNumber(row.cycles), formatPercent(row.share)]);
  return [
    `${describeSets(result.settings)} Lo-tasks run the ${result.settings.filler}.`,
    { table: comparisonTable(result) },
    { figure: comparisonFigure(result) },
    ...describeCauses(result),
    { figure: budgetFigure(result) },
    { table: [["a hi-job's budget", "mean cycles", "share"], ...parts] },
  ];
}

export function departurePage(result: DepartureResult): Page {
  return { title: "Executed against ideal results", lead: departureBlocks(result), sections: [] };
}
