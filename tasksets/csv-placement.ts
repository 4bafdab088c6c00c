/** A table's columns of priorities and cores. People number both in either direction, so the reading is always said. */
import { quote } from "../support/quote.js";
import type { Table } from "../support/read-table.js";
import type { Field } from "./csv-columns.js";
import type { ReadOptions } from "./define.js";

const PRIORITY_WORDS = ["lowest", "low", "medium", "high", "highest"];
const ANY_CORE = /^(any|all|global|\*|-1)$/i;
/** A list or range of cores, or a share of the processor: "0,1", "2-3", "40%", "0.4". */
const NOT_ONE_CORE = /\d\s*[-,;|% ]\s*(\d|$)|\.\d*[1-9]/;
const MAX_LISTED_CORES = 8;

/** By row; the higher wins. */
export function readPriorities(
  { rows, headings }: Table<Field>,
  entries: readonly { period?: number; deadline?: number }[],
  order: ReadOptions["priorityOrder"],
  notes: Set<string>,
): (number | undefined)[] {
  const texts = rows.map((row) => row.text("priority")?.toLowerCase());
  if (texts.every((text) => text === undefined)) return [];
  const column = `column ${quote(headings.priority?.text ?? "")}`;
  if (texts.every((text) => text === undefined || PRIORITY_WORDS.includes(text))) {
    notes.add(`${column}: high wins over low`);
    return texts.map((text) => (text === undefined ? undefined : PRIORITY_WORDS.indexOf(text)));
  }
  if (texts.some((text) => text !== undefined && !/^[-+]?\d+([.,]0*)?$/.test(text))) {
    notes.add(`${column} is ignored, as it holds more than whole numbers`);
    return [];
  }
  const [wins, other] = order === "lower" ? ["lower", "higher"] : ["higher", "lower"];
  const priorities = texts.map((text) =>
    text === undefined ? undefined : Number.parseInt(text, 10) * (order === "lower" ? -1 : 1) || 0,
  );
  const urgency = entries.map(({ deadline, period }) => -(deadline ?? period ?? 0));
  const hint = isReversed(priorities, urgency) ? ", which puts the longest deadlines first" : "";
  notes.add(`${column}: the ${wins} number wins${hint}; --priority-order ${other} turns that round`);
  return priorities;
}

/** Whether the task with the lowest priority is more urgent than the one with the highest. */
function isReversed(priorities: readonly (number | undefined)[], urgency: readonly number[]): boolean {
  const byPriority = [...urgency.keys()].sort((a, b) => (priorities[a] ?? 0) - (priorities[b] ?? 0));
  return urgency[byPriority[0]] > urgency[byPriority[byPriority.length - 1]];
}

/** By row, from 1. */
export function readWorkers({ rows, headings }: Table<Field>, notes: Set<string>): (number | undefined)[] {
  const cores = rows.map((row) => (ANY_CORE.test(row.cell("worker")) ? undefined : row.text("worker")));
  const distinct = [...new Set(cores)].filter((core) => core !== undefined);
  if (distinct.length === 0) return [];
  const column = `column ${quote(headings.worker?.text ?? "")}`;
  if (headings.worker?.unknown.includes("%") || distinct.some((core) => NOT_ONE_CORE.test(core))) {
    notes.add(`${column} is ignored, as it does not name one core for each task`);
    return [];
  }
  distinct.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const areNumbers = distinct.every((core) => /^\d+(\.0*)?$/.test(core));
  // Cores count from 0 if there is a core 0, and otherwise from 1.
  const firstNumber = Math.min(1, Number(distinct[0]));
  const workerOf = (core: string): number => (areNumbers ? Number(core) - firstNumber : distinct.indexOf(core)) + 1;
  const listed = distinct.slice(0, MAX_LISTED_CORES).map((core) => `${quote(core)} is worker ${workerOf(core)}`);
  notes.add(`${column}: ${listed.join(", ")}${distinct.length > MAX_LISTED_CORES ? ", and so on" : ""}`);
  return cores.map((core) => (core === undefined ? undefined : workerOf(core)));
}
