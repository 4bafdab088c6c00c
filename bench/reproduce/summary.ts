/** The findings in a few lines, for the terminal and the top of the report. */
import { formatNumber, formatPercent } from "../../support/format.js";
import type { Block, Highlight, Table } from "../report/page.js";
import type { SweepResult } from "../sweep/totals.js";
import type { Verdict } from "./claims.js";
import type { Findings } from "./findings.js";
import { largestGapTicks } from "./paper-regime.js";
import { distanceTable } from "./readings.js";

const SHOWN_PERCENTS = [40, 60, 80, 90, 95, 100, 105];

export function highlights({ wcet: { tickCycles }, overhead, claims }: Findings): Highlight[] {
  const count = (verdict: Verdict): number => claims.filter((claim) => claim.verdict === verdict).length;
  const { cycles, settings } = overhead;
  const share = (kernelCycles: number): string => formatPercent(kernelCycles / tickCycles, 2);
  return [
    {
      label: "Kernel's worst tick",
      value: share(cycles.max),
      note: `${formatNumber(cycles.max)} cycles with ${settings.taskSet.tasks.length} tasks; mean ${share(cycles.mean)}`,
    },
    {
      label: "Claims that agree",
      value: `${count("agrees")} of ${claims.length}`,
      note: `${count("partly")} more in part; ${count("differs")} differ`,
    },
  ];
}

export function rateTable({ rows, settings }: SweepResult): Table {
  const shown = rows.filter(({ utilization }) => SHOWN_PERCENTS.includes(Math.round(100 * utilization)));
  const lines = (rate: "executionRate" | "successRate", meaning: string): string[][] =>
    settings.policies.map((policy) => [
      `${meaning}, ${policy}`,
      ...shown.filter((row) => row.policy === policy).map((row) => formatPercent(row[rate])),
    ]);
  return [
    ["utilization", ...SHOWN_PERCENTS.map((percent) => `${percent}%`)],
    ...lines("executionRate", "lo-jobs finished"),
    ...lines("successRate", "sets with no miss"),
  ];
}

function describeRun({ run: { hi, lo, settings } }: Findings): string {
  return (
    `In ${settings.ticks} ticks on the emulator, ${settings.policy} finished ${hi.finished} of ${hi.released} hi-jobs ` +
    `(qsort; ${hi.overran} overran) and ${lo.finished} of ${lo.released} lo-jobs (${lo.dropped} dropped).`
  );
}

export function describeStanding({ settings, machineNote }: Findings): string {
  return [
    "Most of the machine's parameters are assumed, and its timing is not validated against silicon.",
    machineNote,
    settings.quick && "This is a quick run, with samples too small to judge the paper by.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function summaryBlocks(findings: Findings): Block[] {
  const { threads } = findings.wcet.settings;
  const readings = `qsort on ${threads} threads, fitted to A n log n + B cycles, in each way that the paper can be read`;
  const gap = largestGapTicks(findings.paperMachine);
  const calibrated = `With --machine paper, C(n) is at most ${gap} off the paper's: that is calibration, and no validation.`;
  const lines = highlights(findings).map(({ label, value, note }) => `${label}: ${value} (${note})`);
  return [
    { table: distanceTable(findings.readings), folded: readings },
    { table: rateTable(findings.sweep) },
    [calibrated, ...lines, describeRun(findings), describeStanding(findings)].join("\n"),
  ];
}
