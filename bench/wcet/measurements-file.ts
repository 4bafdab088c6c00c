/** Cycles that were measured elsewhere, on a real board for instance. */
import { z } from "zod";
import { InputError } from "../../emulator/input-error.js";
import type { Heading } from "../../support/headings.js";
import { quote } from "../../support/quote.js";
import { parseDocument } from "../../support/read-document.js";
import { validate } from "../../support/read-schema.js";
import { parseTable, type Row, type Table } from "../../support/read-table.js";
import { readText } from "../../support/read-text.js";
import type { Sample } from "./fit.js";

export interface Measurements {
  readonly samples: readonly Sample[];
  readonly warnings: readonly string[];
}

const COLUMNS = {
  n: ["n", "size", "input size", "inputs", "items", "elements", "count", "length"],
  cycles: ["cycles", "clock cycles", "cpu cycles", "cycle count", "clocks", "wcet"],
} as const;
const MAX_LISTED_LINES = 20;
const MAX_VALUE = Number.MAX_SAFE_INTEGER;

const samplesSchema = z.array(z.object({ n: z.int().min(0), cycles: z.number().positive().max(MAX_VALUE) })).min(1);

/** What n may count. */
const ITEMS = /^(byte|item|element|word|record|sample|entry|entrie|node|pixel|line|row|point|[kmg]i?b)s?$/;

/** A bound is fitted to the slowest runs, so of several columns the maximum serves. */
function rank(field: string, { statistic }: Heading): number {
  return field === "cycles" ? ["max", undefined, "mean", "min"].indexOf(statistic) : 0;
}

export function readSample(row: Row<keyof typeof COLUMNS>): Sample {
  const [n, cycles] = [row.requiredNumber("n"), row.requiredNumber("cycles")];
  if (!Number.isSafeInteger(n) || n < 0) row.refuse("n", `${n} is no input size; give a whole number from 0`);
  if (cycles <= 0 || cycles > MAX_VALUE) row.refuse("cycles", `${cycles} is no time; give 1 to ${MAX_VALUE} cycles`);
  return { n, cycles };
}

/** Refuses headings that we do not understand. Gives warnings about the others, and about what was skipped. */
export function checkSampleTable<Field extends string>(
  { headings, ignoredColumns, skippedLines }: Table<Field | keyof typeof COLUMNS>,
  path: string,
): string[] {
  const { n, cycles } = headings as Record<keyof typeof COLUMNS, Heading>;
  const place = ({ text }: Heading): string => `${path}: column ${quote(text)}`;
  if (cycles.unknown.length > 0 || (cycles.unit?.name ?? "cycles") !== "cycles") {
    throw new InputError(`${place(cycles)}: the unit is not cycles; convert it, and head it "cycles"`);
  }
  if (n.unit || !n.unknown.every((word) => ITEMS.test(word))) {
    throw new InputError(`${place(n)}: its unit is not understood; give the number of items, and head it "n"`);
  }
  const listedLines = skippedLines.slice(0, MAX_LISTED_LINES).join(", ");
  const isBound = (cycles.statistic ?? "max") === "max";
  return [
    ...(n.unknown.length > 0 ? [`${place(n)}: n counts ${n.unknown.join(" ")}`] : []),
    ...(isBound ? [] : [`${place(cycles)}: these are not the slowest runs, so a fit to them is no WCET`]),
    ...ignoredColumns.map((column) => `${path}: the column ${quote(column)} is ignored`),
    ...(skippedLines.length > 0 ? [`${path}: lines skipped as comments or totals: ${listedLines}`] : []),
  ];
}

export const SAMPLE_LAYOUT = {
  columns: COLUMNS,
  required: ["n", "cycles"],
  rank,
  headingsOption: "--columns",
} as const;

function parseSampleTable(text: string, path: string, headings?: readonly string[]): Measurements {
  const table = parseTable(text, path, { ...SAMPLE_LAYOUT, headings });
  const warnings = checkSampleTable(table, path);
  const heading = table.headings.cycles?.text ?? "";
  const measured = table.rows.filter((row) => row.text("cycles") !== undefined);
  if (measured.length === 0) throw new InputError(`${path}: column ${quote(heading)}: has no value; give the cycles`);
  const unmeasured = table.rows.length - measured.length;
  if (unmeasured > 0) warnings.push(`${path}: rows with no cycles are skipped: ${unmeasured}`);
  return { samples: measured.map(readSample), warnings };
}

/** A table with columns n and cycles; or JSON or YAML: a list of `{n, cycles}`, or a saved result. */
export function readMeasurements(path: string, headings?: readonly string[]): Measurements {
  const text = readText(path);
  if (!/\.(json|ya?ml)$/i.test(path) && !/^\s*(\{|\[\s*\{)/.test(text)) return parseSampleTable(text, path, headings);
  const document = parseDocument(text, path);
  const samples = Array.isArray(document)
    ? validate(samplesSchema, document, path)
    : validate(z.object({ points: samplesSchema }), document, path).points;
  return { samples, warnings: [] };
}

export function measurementsOf(source: string | readonly Sample[], headings?: readonly string[]): Measurements {
  return typeof source === "string" ? readMeasurements(source, headings) : { samples: source, warnings: [] };
}
