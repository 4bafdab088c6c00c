/** A check in tables and sentences. */
import { formatNumber, formatPercent } from "../../support/format.js";
import { leastGap, type Task, wcetsOf } from "../../tasksets/task-set.js";
import type { Block, Table } from "../report/page.js";
import type { CheckResult } from "./check.js";

const FORMAT_NAMES = { json: "JSON", yaml: "YAML", simso: "SimSo XML", csv: "CSV" } as const;

/** A column in which no task has anything is left out. */
function taskTable({ tasks, machine, responseBounds }: CheckResult): Table {
  const wcets = (task: Task): ReturnType<typeof wcetsOf> => wcetsOf(task, machine.tickCycles);
  const hasFunction = ({ wcet }: Task): boolean => typeof wcet !== "number";
  const columns: Record<string, (task: Task) => string | number | undefined> = {
    task: ({ name }) => name,
    criticality: ({ criticality }) => criticality,
    period: ({ period }) => period,
    deadline: ({ deadline }) => deadline,
    offset: ({ offset }) => offset,
    "C(l)": (task) => wcets(task).loTicks,
    "C(h)": (task) => wcets(task).hiTicks,
    l: (task) => (hasFunction(task) ? task.loLimit : undefined),
    h: (task) => (hasFunction(task) ? task.hiLimit : undefined),
    "C(l)/T": (task) => formatNumber(wcets(task).loTicks / leastGap(task, tasks), 3),
    releases: ({ releases }) => releases?.length,
    jitter: ({ jitter }) => jitter,
    after: ({ after }) => after,
    "on miss": ({ onMiss }) => onMiss,
    priority: ({ fixedPriority }) => fixedPriority,
    worker: ({ worker }) => worker,
    "response bound": ({ name }) => responseBounds[name] ?? undefined,
    workload: ({ workload }) => workload,
  };
  const shown = Object.entries(columns).filter(([, cell]) => tasks.some((task) => cell(task) !== undefined));
  return [shown.map(([heading]) => heading), ...tasks.map((task) => shown.map(([, cell]) => cell(task) ?? "-"))];
}

function describeFile({ settings, fileFormat, unit, quantum, tasks, workers, durationTicks }: CheckResult): string {
  const tick = unit === "ticks" && quantum === 1 ? "" : ` A tick is ${quantum} ${unit}.`;
  const duration = durationTicks === undefined ? "" : ` A run lasts ${durationTicks} ticks.`;
  return `${settings.file}: ${FORMAT_NAMES[fileFormat]}; tasks: ${tasks.length}; workers: ${workers}.${tick}${duration}`;
}

function loadTable({ utilization, density, hiDensity, workers }: CheckResult): Table {
  const row = (label: string, sum: number): string[] => [label, formatNumber(sum, 4), formatPercent(sum / workers)];
  return [
    ["load", "sum", "for each worker"],
    row("utilization, C(l)/T", utilization),
    ...(density > utilization ? [row("density, C(l)/D", density)] : []),
    row("hi-tasks at their limit, C(h)/D", hiDensity),
  ];
}

function describeVerdict({ accepted, analysis, settings: { policy }, hiDensity, workers }: CheckResult): string {
  const { test, isExact, promise, growthFactor } = analysis;
  const growth = accepted ? "could grow by a factor of" : "would have to shrink to a factor of";
  const isOverloadedAtLimit = accepted && hiDensity > workers + 1e-9 && !isExact;
  return [
    `Test: ${test}; ${isExact ? "it is exact" : "it is not exact"}.`,
    growthFactor !== null && `The WCETs ${growth} ${formatNumber(growthFactor, 3)}.`,
    accepted && `It promises: ${promise}.`,
    isOverloadedAtLimit && "If the hi-tasks overrun together, they need more than the workers have.",
    accepted ? `Accepted by ${policy}.` : `Not accepted by ${policy}: it can be run, but jobs may miss.`,
  ]
    .filter(Boolean)
    .join("\n");
}

export function checkBlocks(result: CheckResult): Block[] {
  const rounded = result.rounding.map(({ task, field, given, used }) => [task, field, given, used]);
  return [
    describeFile(result),
    { table: taskTable(result) },
    ...(rounded.length > 0 ? [{ table: [["rounded in", "time", "given", "used"], ...rounded] }] : []),
    { table: loadTable(result) },
    describeVerdict(result),
  ];
}
