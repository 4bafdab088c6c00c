/** A run's result in tables and sentences, for the terminal and the page alike. */

import { formatCrash } from "../../runtime/debug/crash-text.js";
import type { Execution } from "../../runtime/runs/emulated-run.js";
import type { KernelLoad } from "../../runtime/runs/kernel-meter.js";
import type { RunResult } from "../../runtime/runs/run.js";
import { countOf, formatNumber, formatPercent } from "../../support/format.js";
import type { Block, Table } from "../report/page.js";
import { latencyTable, pathName, pathsToShow, threeDigits } from "./latency.js";

function countsTable({ hi, lo }: RunResult): Table {
  return [
    ["jobs", "released", "finished", "dropped", "missed", "overran"],
    ["hi", hi.released, hi.finished, "-", hi.missed, hi.overran],
    ["lo", lo.released, lo.finished, lo.dropped, lo.missed, "-"],
  ];
}

function responseTable({ tasks }: RunResult): Table {
  const hasBounds = tasks.some(({ responseBound }) => responseBound !== null);
  const ticks = (value: number | null, decimals = 0): string => (value === null ? "-" : formatNumber(value, decimals));
  const rows = tasks.map((task) => [
    task.name,
    task.jobs,
    task.missed,
    ticks(task.leastResponse),
    ticks(task.meanResponse, 1),
    ticks(task.worstResponse),
    ticks(task.responseJitter),
    ...(hasBounds ? [ticks(task.responseBound)] : []),
  ]);
  return [
    ["task", "jobs", "missed", "response in ticks: least", "mean", "worst", "jitter", ...(hasBounds ? ["bound"] : [])],
    ...rows,
  ];
}

function usageTable({ tasks }: Execution): Table {
  const rows = tasks.map(({ task, jobs, usedCycles, allowedCycles, maxShare }) => {
    if (jobs === 0) return [task, 0, "-", "-", "-"];
    return [task, jobs, formatNumber(usedCycles / jobs), formatNumber(allowedCycles / jobs), formatPercent(maxShare)];
  });
  return [["task", "results checked", "mean cycles used", "mean allowed", "largest share"], ...rows];
}

/** Nothing if the kernel kept within its budget. */
export function describeOverBudget(
  load: Pick<KernelLoad, "ticksOverBudget" | "lateTicks">,
  budgetCycles: number,
): string[] {
  if (load.ticksOverBudget === 0) return [];
  const late = load.lateTicks > 0 ? ` In ${load.lateTicks} of them it was still busy when the timer fired again.` : "";
  return [
    `The kernel passed its budget of ${formatNumber(budgetCycles)} cycles in ${load.ticksOverBudget} ticks, so jobs ` +
      `may have got less than a full tick.${late} Raise kernelBudgetCycles in a machine file.`,
  ];
}

/** Only a task's first crash is told in full, since its later ones are most likely the same. */
function describeFaults(faults: Execution["faults"]): string[] {
  const crashed = new Set<string>();
  return faults.flatMap(({ task, job, tick, reason, crash }) => {
    const line = `Tick ${tick}, ${JSON.stringify(task)} job ${job}: ${reason}`;
    if (!crash || crashed.has(task)) return line;
    crashed.add(task);
    return [line, formatCrash(crash)];
  });
}

function describeExecution(execution: Execution, { hi, lo, machine }: RunResult): Block[] {
  const { kernel, faults, tasks } = execution;
  const [exceeded, trapped] = [hi.exceeded + lo.exceeded, hi.trapped + lo.trapped];
  return [
    ...(tasks.length > 0 ? [{ table: usageTable(execution) }] : []),
    `The kernel took ${formatNumber(kernel.meanCycles)} cycles a tick, and ${formatNumber(kernel.maxCycles)} at worst.`,
    ...describeOverBudget(kernel, machine.kernelBudgetCycles),
    ...(exceeded + trapped > 0 ? [`Of the missed jobs, ${exceeded} exceeded their WCET and ${trapped} trapped.`] : []),
    ...describeFaults(faults),
  ];
}

function describeSignals({ signals = [], latency }: RunResult): Block[] {
  const { paths, notes } = pathsToShow(latency);
  const rows = signals.map(({ name, timeRms, min, max, last }) => [
    name,
    ...[timeRms, min, max, last].map(threeDigits),
  ]);
  return [
    ...(rows.length > 0 ? [{ table: [["signal", "rms over time", "min", "max", "last"], ...rows] }] : []),
    ...paths.flatMap((path) => [
      `Latency of ${pathName(path)}, over ${formatNumber(path.outputs)} outputs:`,
      { table: latencyTable(path) },
    ]),
    ...notes,
  ];
}

export function runTitle({ settings }: RunResult): string {
  return `${settings.policy} on the ${settings.engine} engine`;
}

export function summarizeRun(result: RunResult): Block[] {
  const { hi, lo, execution, ticks, accepted, preemptions, migrations, shortfalls } = result;
  const { tasks, workers } = result.settings.taskSet;
  const parts: Block[] = [
    `${runTitle(result)}: ${countOf(tasks.length, "task")}, ${countOf(workers, "worker")}, ${formatNumber(ticks)} ticks. ` +
      (accepted ? "The set passes the acceptance test." : "The set fails the acceptance test, and ran all the same."),
    { table: countsTable(result) },
    { table: responseTable(result) },
    ...describeSignals(result),
    `Pre-emptions: ${formatNumber(preemptions)}. Migrations: ${formatNumber(migrations)}.`,
  ];
  if (shortfalls > 0) parts.push(`Overruns for which dropping freed too few slots: ${shortfalls}.`);
  if (hi.released + lo.released === 0) parts.push("No job was due within the run; give more --ticks.");
  if (execution) return [...parts, ...describeExecution(execution, result)];
  if (tasks.some((task) => task.workload !== undefined)) {
    parts.push("Each job took exactly its modelled ticks. To execute the workloads, give --engine fast or detailed.");
  }
  return parts;
}
