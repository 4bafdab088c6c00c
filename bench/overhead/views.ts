/** The overhead in words, tables and plots. */

import type { WorkPhase } from "../../runtime/runs/kernel-meter.js";
import { formatNumber, formatPercent } from "../../support/format.js";
import { COLORS, type Figure } from "../report/figure.js";
import type { Block, Page, Table } from "../report/page.js";
import { describeOverBudget } from "../run/summary.js";
import type { Distribution } from "./distribution.js";
import type { OverheadResult } from "./overhead.js";

export const OVERHEAD_FIGURES = ["overhead-distribution", "overhead-growth"];

const PHASE_NAMES: Readonly<Record<WorkPhase, string>> = {
  release: "release",
  findDrop: "FIND_DROP",
  selection: "selection",
  dispatch: "dispatch",
};
const PHASES = Object.keys(PHASE_NAMES) as WorkPhase[];

function distributionTable({ phases, cycles, instructions, preparation, worstTick }: OverheadResult): Table {
  const row = (name: string, { min, median, mean, p99, max }: Distribution, atWorst: number): string[] => [
    name,
    ...[min, median, mean, p99, max, atWorst].map((value) => formatNumber(value)),
  ];
  return [
    ["cycles a tick", "min", "median", "mean", "p99", "max", `worst tick (${worstTick.tick})`],
    ...PHASES.map((phase) => row(PHASE_NAMES[phase], phases[phase], worstTick.phases[phase])),
    row("total", cycles, worstTick.cycles),
    row("(instructions)", instructions, worstTick.instructions),
    row("preparing between ticks", preparation, worstTick.preparationCycles),
  ];
}

function distributionFigure({ histogram, settings, timer }: OverheadResult): Figure {
  return {
    name: "overhead-distribution",
    title: `Cycles of the kernel in a tick, under ${settings.policy}`,
    caption: `${formatNumber(settings.ticks)} ticks. 1% of a tick is ${formatNumber(timer.tickCycles / 100)} cycles.`,
    rows: histogram,
    spec: {
      mark: "bar",
      encoding: {
        x: {
          field: "from",
          type: "quantitative",
          bin: { binned: true },
          title: "Cycles on thread 0",
          scale: { zero: true },
          axis: { tickCount: 8 },
        },
        x2: { field: "to" },
        y: { field: "count", type: "quantitative", title: "Ticks" },
      },
    },
  };
}

function growthTable({ growth, timer }: OverheadResult): Table {
  const rows = growth.map(({ tasks, cycles, preparation, boot, worstTick }) => [
    tasks,
    ...[cycles.median, cycles.max].map((value) => formatNumber(value)),
    formatPercent(cycles.max / timer.tickCycles),
    ...PHASES.map((phase) => formatNumber(worstTick.phases[phase])),
    ...[timer.tickCycles + cycles.max, preparation.median, preparation.max, boot.firstTickCycles].map((value) =>
      formatNumber(value),
    ),
  ]);
  return [
    [
      "tasks",
      "median",
      "worst",
      "of a tick",
      ...Object.values(PHASE_NAMES),
      "period needed",
      "preparing",
      "at worst",
      "boot",
    ],
    ...rows,
  ];
}

function growthFigure({ growth, timer, settings }: OverheadResult): Figure {
  const series = { "worst tick": COLORS.red, "median tick": COLORS.blue, "kernel's budget": COLORS.grey };
  const values = growth.map(({ tasks }) => tasks);
  return {
    name: "overhead-growth",
    title: `Overhead and the number of tasks, under ${settings.policy}`,
    caption: "Both axes are logarithmic.",
    rows: growth.flatMap(({ tasks, cycles }) =>
      [cycles.max, cycles.median, timer.budgetCycles].map((value, index) => ({
        tasks,
        series: Object.keys(series)[index],
        cycles: value,
      })),
    ),
    spec: {
      transform: [{ filter: "datum.cycles > 0" }],
      mark: { type: "line", point: true },
      encoding: {
        x: {
          field: "tasks",
          type: "quantitative",
          title: "Tasks",
          scale: { type: "log", nice: false, padding: 12 },
          axis: { values },
        },
        y: { field: "cycles", type: "quantitative", title: "Cycles on thread 0", scale: { type: "log" } },
        color: { field: "series", title: null, scale: { domain: Object.keys(series), range: Object.values(series) } },
      },
    },
  };
}

function describeTimer({ timer, cycles, machine }: OverheadResult): string {
  const milliseconds = (periodCycles: number): string => formatNumber((periodCycles * 1000) / machine.clockHz, 3);
  return (
    `To leave tasks ${formatNumber(timer.tickCycles)} cycles even in the worst tick, the timer's period must be at least ` +
    `${formatNumber(timer.tickCycles)} + ${formatNumber(cycles.max)} = ${formatNumber(timer.neededPeriodCycles)} cycles ` +
    `(${milliseconds(timer.neededPeriodCycles)} ms). It is ${formatNumber(timer.periodCycles)} cycles ` +
    `(${milliseconds(timer.periodCycles)} ms), with a budget of ${formatNumber(timer.budgetCycles)} for the kernel.`
  );
}

function growthBlocks(result: OverheadResult): Block[] {
  if (result.growth.length === 0) return [];
  return [
    `Generated sets of other sizes, each over its first ${result.settings.growthTicks} ticks. The four phases are those ` +
      "of the worst tick. Preparing the next tick, and boot's share of tick 0, come on top, as above.",
    { table: growthTable(result) },
    { figure: growthFigure(result) },
  ];
}

export function overheadBlocks(result: OverheadResult): Block[] {
  const { settings, cycles, worstLaterTick, boot, timer, hi, lo } = result;
  const highlight = (label: string, value: number) => ({
    label,
    value: `${formatNumber(value)} cycles`,
    note: `${formatPercent(value / timer.tickCycles, 2)} of a tick`,
  });
  const later = worstLaterTick ? [highlight("Worst after tick 0", worstLaterTick.cycles)] : [];
  return [
    `${settings.policy} with ${settings.taskSet.tasks.length} tasks for ${formatNumber(settings.ticks)} ticks on the ` +
      `${settings.engine} engine. Of ${hi.released} hi-jobs ${hi.overran} overran and ${hi.missed} missed; of ` +
      `${lo.released} lo-jobs ${lo.dropped} were dropped and ${lo.missed} missed.`,
    { highlights: [highlight("Mean tick", cycles.mean), highlight("Worst tick", cycles.max), ...later] },
    { table: distributionTable(result) },
    "A tick counts from the timer to the last dispatch. Between ticks the kernel sorts a large set's jobs, or warms its cache for many releases. " +
      `At boot it makes the releases and drops of tick 0, and loads its code; on the clock these take ${formatNumber(boot.firstTickCycles)} and ${formatNumber(boot.codeCycles)} cycles.`,
    { figure: distributionFigure(result) },
    describeTimer(result),
    ...describeOverBudget(timer, timer.budgetCycles),
    ...growthBlocks(result),
  ];
}

export function overheadPage(result: OverheadResult): Page {
  return { title: "Scheduler overhead", lead: overheadBlocks(result), sections: [] };
}
