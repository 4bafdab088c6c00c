/** The columns of a table of tasks: their names, which of several wins, and the units of their times. */
import { InputError } from "../emulator/input-error.js";
import { type Heading, mentions, readHeading } from "../support/headings.js";
import { quote } from "../support/quote.js";
import type { Table } from "../support/read-table.js";
import { snap } from "./quantum.js";

const names = (list: string): string[] => list.split(", ");

const WORST_CASE_NAMES = names("wcet, worst case execution time");
const WCET_NAMES = [
  ...WORST_CASE_NAMES,
  ...names(
    "c, cost, execution time, ci, exec time, exec, computation time, runtime, budget, execution, computation, e, ei",
  ),
];
const RATE_NAMES = names("frequency, freq, rate");

/** A column goes to the first field that claims it. */
export const COLUMNS = {
  name: names("name, task name, task, task id, id, tid, label"),
  wcet: [...WCET_NAMES, "cl"],
  wcetHi: [...WCET_NAMES, "ch"],
  period: [...names("period, t, ti, task period, inter arrival time, inter arrival, mit, p, pi"), ...RATE_NAMES],
  deadline: names("deadline, d, di, relative deadline"),
  releases: names("releases, release times, activation dates, list activation dates, arrivals, arrival times"),
  jitter: names("jitter, release jitter, j, ji"),
  offset: names("offset, phase, o, release, release time, activation date, arrival, arrival time, start time"),
  criticality: names("criticality, crit, criticality level, χ"),
  type: names("task type, type"),
  priority: names("priority, prio, fixed priority, pri, p"),
  worker: names("core, worker, cpu, processor, pe, core id, cpu id, processor id, resource, partition"),
  after: names("after, predecessor, triggered by"),
  onMiss: names("on miss, abort on miss"),
};
export type Field = keyof typeof COLUMNS;

const TIME_FIELDS = ["wcet", "wcetHi", "period", "deadline", "offset", "jitter", "releases"] as const;
export type TimeColumn = (typeof TIME_FIELDS)[number];

/** Ranks that put a heading ahead of, or behind, all that differ only in their statistic. */
const [PREFERRED, DOUBTFUL, LAST_RESORT] = [-10, 5, 10];

/** The lowest rank wins. That is the worst case: the longest WCET and jitter, and the shortest period and deadline. */
export function rankHeading(field: Field, heading: Heading, rivals: readonly Heading[]): number {
  const { level, name } = heading;
  const statistic = heading.statistic ?? (WORST_CASE_NAMES.includes(name) ? "max" : undefined);
  const largestFirst = ["max", undefined, "mean", "min"].indexOf(statistic);
  const smallestFirst = ["min", undefined, "mean", "max"].indexOf(statistic);
  const isHi = (other: Heading): boolean => other.level === "hi" || other.name === "ch";
  switch (field) {
    case "wcetHi":
      return isHi(heading) ? largestFirst : Infinity;
    case "wcet":
      if (level === "hi") return LAST_RESORT;
      // These letters often mean something else.
      if (["cl", "e", "ei"].includes(name)) return DOUBTFUL;
      return level === "lo" && rivals.some(isHi) ? PREFERRED + largestFirst : largestFirst;
    case "jitter":
      return largestFirst;
    case "period":
    case "deadline":
      return RATE_NAMES.includes(name) ? LAST_RESORT + largestFirst : smallestFirst;
    default:
      return 0;
  }
}

export interface Times {
  readonly unit: string;
  readonly notes: readonly string[];
  /** From a cell's number to a time in `unit`. */
  convert(field: TimeColumn, value: number): number;
}

/** Why the heading cannot be taken for the field, if it cannot. */
function findFault(field: TimeColumn, heading: Heading, hasUnits: boolean): string | undefined {
  const { name, level, statistic, unit, isAbsolute } = heading;
  const isWork = field === "wcet" || field === "wcetHi";
  const isRate = unit?.hertz !== undefined;
  if (isRate && field !== "period") return `${unit.name} is no time; convert it`;
  if (RATE_NAMES.includes(name) && unit === undefined) return 'its unit is not given; head it "Rate (Hz)" or "Period"';
  if (level && !isWork) return `only a WCET can depend on the criticality level; head the one to use "${field}"`;
  if (isAbsolute && (isWork || field === "period" || field === "jitter")) {
    return `it cannot be absolute; head it "${field}"`;
  }
  const worst = isWork || field === "jitter" || isRate ? "max" : "min";
  if (statistic === "min" && worst === "min" && hasUnits && !unit) {
    return '"min" may be minutes or a minimum; write that out';
  }
  if (statistic === undefined || statistic === worst) return undefined;
  // A deadline is a bound from above, and any offset is as good as another.
  if (["deadline", "offset", "releases"].includes(field)) return undefined;
  return `this is not the worst case; add a column with the ${worst}imum, or head this one "${isWork ? "WCET" : field}"`;
}

/** Columns whose headings name different units, such as "WCET (us)" and "Period (ms)", are brought to milliseconds. */
export function readTimes({ headings }: Table<Field>, path: string): Times {
  const present = TIME_FIELDS.flatMap((field) => (headings[field] ? { field, ...headings[field] } : []));
  const refuse = ({ text }: Heading, problem: string): never => {
    throw new InputError(`${path}: column ${quote(text)}: ${problem}`);
  };
  const units = new Set(present.flatMap(({ unit }) => unit?.name ?? []));
  // A word that all columns share can only be their unit, whatever it means.
  const shared = present[0].unknown.join(" ");
  const isShared = present.every(({ unknown, unit }) => unknown.join(" ") === shared && unit === present[0].unit);
  for (const heading of present) {
    const words = heading.unknown.join(" ");
    if (words && !isShared) {
      refuse(heading, `${quote(words)} is not understood; convert it to s, ms, us or ns, or remove those words`);
    }
    const fault = findFault(heading.field, heading, units.size > 0);
    if (fault) refuse(heading, fault);
  }
  const bare = present.filter(({ unit }) => unit === undefined);
  const hertz = headings.period?.unit?.hertz;
  if (units.size <= 1 && hertz === undefined) {
    const unit = [shared, ...units].join(" ").trim() || "time units";
    const notes =
      units.size === 0 ? [] : bare.map(({ text }) => `column ${quote(text)} has no unit, so ${unit} is assumed`);
    return { unit, notes, convert: (_, value) => value };
  }
  for (const heading of present) {
    if (heading.unit?.milliseconds ?? heading.unit?.hertz) continue;
    refuse(heading, "the columns' units differ; give all in one, or each in s, ms, us or ns");
  }
  const convert = (field: TimeColumn, value: number): number =>
    snap(field === "period" && hertz ? 1000 / (value * hertz) : value * (headings[field]?.unit?.milliseconds ?? 1));
  return { unit: "ms", notes: [], convert };
}

/** A column such as "WCET 2" may be the real worst case, and ignoring it would then accept an overloaded set. */
export function refuseLargerWcets({ rows, headings, ignoredColumns }: Table<Field>, path: string): void {
  for (const column of ignoredColumns) {
    // The same time in another unit is no second WCET.
    const isOtherUnit = (readHeading(column, WCET_NAMES)?.unit ?? headings.wcet?.unit) !== headings.wcet?.unit;
    if (isOtherUnit || !mentions(column, [...WORST_CASE_NAMES, "c", "execution time"])) continue;
    const row = rows.find(
      (row) => row.numberUnder(column) > Math.max(row.number("wcet") ?? 0, row.number("wcetHi") ?? 0),
    );
    if (row === undefined) continue;
    throw new InputError(
      `${path}: line ${row.line}, column ${quote(column)}: is larger than ${quote(headings.wcet?.text ?? "")}, and its ` +
        'heading is not understood; head the two "C_LO" and "C_HI", or remove one',
    );
  }
}
