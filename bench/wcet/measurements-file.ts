/** Cycles that were measured elsewhere, on a real board for instance. */
import { z } from "zod";
import { InputError } from "../../emulator/input-error.js";
import { parseDocument } from "../../support/read-document.js";
import { validate } from "../../support/read-schema.js";
import { parseTable, type Row } from "../../support/read-table.js";
import { headingUnit } from "../../support/read-table-header.js";
import { quote, readText } from "../../support/read-text.js";
import type { Sample } from "./fit.js";

export interface Measurements {
  readonly samples: readonly Sample[];
  readonly warnings: readonly string[];
}

const COLUMNS = {
  n: ["n", "size", "input size", "inputs", "items", "elements", "count", "length"],
  cycles: ["cycles", "clock cycles", "cpu cycles", "cycle count", "max cycles", "clocks", "wcet"],
} as const;
const MAX_LISTED_LINES = 20;
const MAX_VALUE = Number.MAX_SAFE_INTEGER;

const samplesSchema = z.array(z.object({ n: z.int().min(0), cycles: z.number().positive().max(MAX_VALUE) })).min(1);

function readSample(row: Row<keyof typeof COLUMNS>): Sample {
  const [n, cycles] = [row.requiredNumber("n"), row.requiredNumber("cycles")];
  if (!Number.isSafeInteger(n) || n < 0) row.refuse("n", `${n} is no input size; give a whole number from 0`);
  if (cycles <= 0 || cycles > MAX_VALUE) row.refuse("cycles", `${cycles} is no time; give 1 to ${MAX_VALUE} cycles`);
  return { n, cycles };
}

function parseSampleTable(text: string, path: string, headings?: readonly string[]): Measurements {
  const layout = { columns: COLUMNS, required: ["n", "cycles"], headings, headingsOption: "--columns" } as const;
  const table = parseTable(text, path, layout);
  const heading = table.headings.cycles ?? "";
  if (!/^(clock |cpu )?cycles$/.test(headingUnit(heading) ?? "cycles")) {
    throw new InputError(`${path}: column ${quote(heading)}: the unit is not cycles; convert it, and head it "cycles"`);
  }
  const measured = table.rows.filter((row) => row.text("cycles") !== undefined);
  if (measured.length === 0) throw new InputError(`${path}: column ${quote(heading)}: has no value; give the cycles`);
  const unmeasured = table.rows.length - measured.length;
  const skippedLines = table.skippedLines.slice(0, MAX_LISTED_LINES).join(", ");
  const warnings = [
    ...table.ignoredColumns.map((column) => `${path}: the column ${quote(column)} is ignored`),
    ...(table.skippedLines.length > 0 ? [`${path}: lines skipped as comments or totals: ${skippedLines}`] : []),
    ...(unmeasured > 0 ? [`${path}: rows with no cycles are skipped: ${unmeasured}`] : []),
  ];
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
