/** Task sets as tables: a row for each task. */
import { InputError } from "../emulator/input-error.js";
import { parseTable, type Row, type Table } from "../support/read-table.js";
import { headingUnit } from "../support/read-table-header.js";
import { quote } from "../support/read-text.js";
import type { Draft } from "./define.js";
import { snap } from "./quantum.js";
import { type Criticality, LIMITS } from "./task-set.js";

const COLUMNS = {
  name: ["name", "task name", "task", "task id", "id", "tid", "label"],
  wcet: [
    "wcet",
    "c",
    "cost",
    "execution time",
    "ci",
    "exec time",
    "exec",
    "computation time",
    "worst case execution time",
    "wcet lo",
    "c lo",
    "runtime",
    "budget",
  ],
  period: ["period", "t", "ti", "task period"],
  deadline: ["deadline", "d", "di", "relative deadline"],
  offset: [
    "offset",
    "phase",
    "o",
    "release",
    "release time",
    "activation date",
    "arrival",
    "arrival time",
    "start time",
  ],
  criticality: ["criticality", "crit", "criticality level"],
  type: ["task type", "type"],
} as const;
type Field = keyof typeof COLUMNS;

const TIME_FIELDS = ["wcet", "period", "deadline", "offset"] as const;
const MILLISECONDS = new Map(Object.entries({ s: 1e3, sec: 1e3, ms: 1, us: 1e-3, μs: 1e-3, ns: 1e-6 }));
const NOT_PERIODIC = /^(aperiodic|sporadic)/i;

export function draftFromCsv(text: string, path: string, headings?: readonly string[]): Draft {
  const layout = { columns: COLUMNS, required: ["wcet", "period"], headings, headingsOption: "--columns" } as const;
  const table = parseTable(text, path, layout, LIMITS.tasks);
  const { unit, scales } = commonUnit(table, path);
  const tasks = table.rows.map((row) => {
    if (NOT_PERIODIC.test(row.cell("type"))) {
      row.refuse("type", `${quote(row.cell("type"))} tasks cannot be modelled; make it periodic, or remove it`);
    }
    const times = TIME_FIELDS.flatMap((field) => {
      const time = field === "wcet" || field === "period" ? row.requiredNumber(field) : row.number(field);
      return time === undefined ? [] : [[field, snap(time * (scales.get(field) ?? 1))]];
    });
    return { name: row.cell("name") || undefined, criticality: readCriticality(row), ...Object.fromEntries(times) };
  });
  return { document: { tasks }, unit, lines: table.rows.map(({ line }) => line), warnings: describeIgnored(table) };
}

function readCriticality(row: Row<Field>): Criticality | undefined {
  const text = row.text("criticality");
  if (text === undefined) return undefined;
  if (/^(h|hi|high|hc)$/i.test(text)) return "hi";
  if (/^(l|lo|low|lc)$/i.test(text)) return "lo";
  return row.refuse("criticality", `${quote(text)} is not a criticality; give hi or lo`);
}

/** Columns whose headings name different units, such as "WCET (us)" and "Period (ms)", are brought to milliseconds. */
function commonUnit({ headings }: Table<Field>, path: string): { unit: string; scales: Map<Field, number> } {
  const present = TIME_FIELDS.filter((field) => field in headings);
  const units = present.map((field) => headingUnit(headings[field] ?? ""));
  // In "Period (T)" the brackets hold no unit.
  const named = new Set(units.filter((unit) => MILLISECONDS.has(unit ?? "") || /^(tick|cycle)s$/.test(unit ?? "")));
  const scales = new Map<Field, number>();
  if (named.size <= 1) return { unit: [...named][0] ?? "time units", scales };
  present.forEach((field, index) => {
    const scale = MILLISECONDS.get(units[index] ?? "");
    if (scale === undefined) {
      const place = `column ${quote(headings[field] ?? "")}`;
      throw new InputError(`${path}: ${place}: the columns' units differ; give all in one, or each in s, ms, us or ns`);
    }
    scales.set(field, scale);
  });
  return { unit: "ms", scales };
}

function describeIgnored({ rows, headings, ignoredColumns, skippedLines }: Table<Field>): string[] {
  const typeIsUnread = rows.some((row) => !/^(periodic)?$/i.test(row.cell("type")));
  const ignored = [...ignoredColumns, ...(typeIsUnread ? [headings.type ?? ""] : [])];
  return [
    ...(ignored.length > 0 ? [`ignored columns: ${ignored.map(quote).join(", ")}`] : []),
    ...(skippedLines.length > 0
      ? [`lines skipped as comments or totals: ${skippedLines.slice(0, 20).join(", ")}`]
      : []),
  ];
}
