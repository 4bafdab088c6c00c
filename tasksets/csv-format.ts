/** Task sets as tables: a row for each task. */
import { quote, quoteAll } from "../support/quote.js";
import { parseNumber } from "../support/read-number.js";
import { parseTable, type Row, type Table } from "../support/read-table.js";
import {
  COLUMNS,
  type Field,
  rankHeading,
  readTimes,
  refuseLargerWcets,
  type TimeColumn,
  type Times,
} from "./csv-columns.js";
import { readPriorities, readWorkers } from "./csv-placement.js";
import type { Draft, ReadOptions } from "./define.js";
import { snap } from "./quantum.js";
import { type Criticality, LIMITS } from "./task-set.js";

const LAYOUT = {
  columns: COLUMNS,
  required: ["wcet", "period"],
  textFields: ["name", "after", "releases", "worker"],
  rank: rankHeading,
  headingsOption: "--columns",
} as const;

const KINDS = {
  periodic: /^(periodic|p|cyclic)?$/i,
  sporadic: /^(sporadic|s$)/i,
  aperiodic: /^(aperiodic|a$|one.?shot)/i,
};
const MAX_LISTED_LINES = 20;

export function draftFromCsv(text: string, path: string, options: ReadOptions): Draft {
  const table = parseTable(text, path, { ...LAYOUT, headings: options.columns }, LIMITS.tasks);
  const times = readTimes(table, path);
  refuseLargerWcets(table, path);
  const notes = new Set(times.notes);
  const entries = table.rows.map((row) => ({
    name: row.cell("name") || undefined,
    ...readWork(row, table, times, notes),
    ...readArrivals(row, table, times, notes),
    onMiss: readOnMiss(row, table),
  }));
  const priorities = readPriorities(table, entries, options.priorityOrder, notes);
  const workers = readWorkers(table, notes);
  const tasks = entries.map((entry, index) => ({ ...entry, fixedPriority: priorities[index], worker: workers[index] }));
  const lines = table.rows.map(({ line }) => line);
  return { document: { tasks }, unit: times.unit, lines, warnings: [...describeIgnored(table), ...notes] };
}

function readTime(row: Row<Field>, field: Exclude<TimeColumn, "releases">, times: Times): number | undefined {
  const value = row.number(field);
  return value && times.convert(field, value);
}

function readCriticality(row: Row<Field>, field: "criticality" | "type"): Criticality | undefined {
  if (/^(h|hi|high|hc)$/i.test(row.cell(field))) return "hi";
  if (/^(l|lo|low|lc)$/i.test(row.cell(field))) return "lo";
  if (field === "type" || row.text(field) === undefined) return undefined;
  return row.refuse(field, `${quote(row.cell(field))} is not a criticality; give hi or lo`);
}

function readWork(row: Row<Field>, { headings }: Table<Field>, times: Times, notes: Set<string>): object {
  const wcet = times.convert("wcet", row.requiredNumber("wcet"));
  // The paper gives a lo-task a C(HI) of 0.
  const wcetHi = readTime(row, "wcetHi", times) || undefined;
  const given = readCriticality(row, "criticality") ?? readCriticality(row, "type");
  if (given !== undefined || headings.wcetHi === undefined) return { criticality: given, wcet, wcetHi };
  notes.add(
    `no criticality is given, so a task with a ${quote(headings.wcetHi.text)} is assumed to be hi, and any other lo`,
  );
  return { criticality: wcetHi === undefined ? "lo" : "hi", wcet, wcetHi };
}

function readReleases(row: Row<Field>, times: Times): number[] | undefined {
  const words = row
    .text("releases")
    ?.replace(/^[([{]|[)\]}]$/g, "")
    .split(/[\s,;|]+/)
    .filter(Boolean);
  return words?.map((word) => {
    const time = parseNumber(word, ".");
    if (Number.isNaN(time)) row.refuse("releases", `${quote(word)} is not a number; give times with spaces between`);
    return times.convert("releases", time);
  });
}

function readArrivals(row: Row<Field>, { headings }: Table<Field>, times: Times, notes: Set<string>) {
  const [offset, jitter] = [readTime(row, "offset", times), readTime(row, "jitter", times)];
  const [listed, after] = [readReleases(row, times), row.text("after")];
  const given = readTime(row, "deadline", times);
  const deadline = given !== undefined && headings.deadline?.isAbsolute ? snap(given - (offset ?? 0)) : given;
  const hasOnlyPeriod = !listed && !after;
  const isOnce = hasOnlyPeriod && KINDS.aperiodic.test(row.cell("type"));
  if (isOnce) {
    notes.add("an aperiodic task is assumed to be released once, at its offset; a column of releases gives more");
  } else if (hasOnlyPeriod) {
    row.requiredNumber("period");
    if (KINDS.sporadic.test(row.cell("type"))) {
      notes.add(
        "a sporadic task is assumed to be released as often as its period allows; a column of releases gives other times",
      );
    }
  }
  const period = readTime(row, "period", times);
  if (isOnce) return { period: period || undefined, deadline, jitter, releases: [offset ?? 0] };
  return { period, deadline, offset, jitter, after, releases: listed };
}

/** Under "On miss" a cell says what is done, and under "Abort on miss" yes or no. */
function readOnMiss(row: Row<Field>, { headings }: Table<Field>): string | undefined {
  const text = row.text("onMiss")?.toLowerCase();
  if (text === undefined || headings.onMiss?.name === "on miss") return text;
  if (/^(yes|y|true|1)$/.test(text)) return "abort";
  return /^(no|n|false|0)$/.test(text)
    ? "continue"
    : row.refuse("onMiss", `${quote(text)} is not allowed; give yes or no`);
}

function describeIgnored({ rows, headings, ignoredColumns, skippedLines }: Table<Field>): string[] {
  const isRead = (row: Row<Field>): boolean =>
    Object.values(KINDS).some((kind) => kind.test(row.text("type") ?? "")) ||
    readCriticality(row, "type") !== undefined;
  const otherTypes = [...new Set(rows.filter((row) => !isRead(row)).map((row) => row.cell("type")))];
  return [
    ignoredColumns.length > 0 && `ignored columns: ${quoteAll(ignoredColumns)}`,
    otherTypes.length > 0 &&
      `column ${quote(headings.type?.text ?? "")}: periodic is assumed for ${quoteAll(otherTypes)}`,
    skippedLines.length > 0 &&
      `lines skipped as comments or totals: ${skippedLines.slice(0, MAX_LISTED_LINES).join(", ")}`,
  ].filter((warning) => warning !== false);
}
