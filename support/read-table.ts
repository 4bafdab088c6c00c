/** CSV as people have it: any common delimiter, a title above the header, empty rows, decimal commas. */

import { type CsvError, parse } from "csv-parse/sync";
import { InputError } from "../emulator/input-error.js";
import { type Heading, readHeading } from "./headings.js";
import { quote } from "./quote.js";
import { type DecimalMark, evidentDecimalMark, parseNumber } from "./read-number.js";
import { closeUpSpaces, csvOptions, findHeader, type Header, SPACES, type TableLayout } from "./read-table-header.js";

export interface Table<Field extends string> {
  readonly rows: readonly Row<Field>[];
  /** The heading under which each field was found. */
  readonly headings: Partial<Record<Field, Heading>>;
  readonly ignoredColumns: readonly string[];
  /** Lines below the header that hold no data: comments, and a last row of totals. */
  readonly skippedLines: readonly number[];
}

interface Line {
  readonly line: number;
  readonly cells: readonly string[];
}

interface TableContext<Field extends string> {
  readonly path: string;
  readonly header: Header<Field>;
  /** Known when some number in the table can be read in only one way. */
  readonly decimalMark: DecimalMark | undefined;
}

const NO_VALUE = /^(|-+|[–—]|#?n\/?a|n\.a\.|nan|null|none)$/i;
const BLANK = /^[\s,;|]*$/;
/** Not a name such as "#1", nor a spreadsheet's error such as "#DIV/0!" or "#N/A". */
const COMMENT = /^#(?!\d|N\/A|[A-Z/0]+[!?])/;
const SUMMARY = /^((grand )?totals?|sum):?$/i;

export class Row<Field extends string> {
  constructor(
    private readonly table: TableContext<Field>,
    private readonly cells: readonly string[],
    readonly line: number,
  ) {}

  /** The cell as it stands; empty if the column is absent. */
  cell(field: Field): string {
    return this.cells[this.table.header.columnOf[field] ?? -1] ?? "";
  }

  /** The number in a column that no field has claimed, or NaN. */
  numberUnder(heading: string): number {
    const { header, decimalMark } = this.table;
    return parseNumber(this.cells[header.headings.indexOf(heading)] ?? "", decimalMark ?? ".");
  }

  /** Undefined for an empty cell, "n/a" and the like. */
  text(field: Field): string | undefined {
    return NO_VALUE.test(this.cell(field)) ? undefined : this.cell(field);
  }

  number(field: Field): number | undefined {
    const text = this.text(field);
    if (text === undefined) return undefined;
    const { decimalMark, header } = this.table;
    const usualMark = header.delimiter === ";" ? "," : ".";
    const value = parseNumber(text, decimalMark ?? usualMark);
    if (Number.isNaN(value)) {
      const mark = decimalMark === "," ? "comma" : "point";
      this.refuse(field, `${quote(text)} is not a number; give digits with a decimal ${mark} and no unit`);
    }
    if (decimalMark === undefined && text.includes(usualMark === "," ? "." : ",")) {
      this.refuse(field, `${quote(text)} may be a fraction or thousands; remove the mark, or add a decimal place`);
    }
    return value;
  }

  requiredNumber(field: Field): number {
    return this.number(field) ?? this.refuse(field, "has no value; give a number, or remove the row");
  }

  refuse(field: Field, problem: string): never {
    const { path, header } = this.table;
    const heading = header.headings[header.columnOf[field] ?? -1] ?? field;
    throw new InputError(`${path}: line ${this.line}, column ${quote(heading)}: ${problem}`);
  }
}

/** `text` comes from readText. The table has at least one row, and at most `maxRows`. */
export function parseTable<Field extends string>(
  text: string,
  path: string,
  layout: TableLayout<Field>,
  maxRows = 1_000_000,
): Table<Field> {
  const textLines = text.split("\n");
  const header = findHeader(textLines, path, layout);
  const skippedLines: number[] = [];
  const body = textLines.map((line, index) => {
    const isComment = index >= header.bodyStart && COMMENT.test(line);
    if (isComment) skippedLines.push(index + 1);
    return index < header.bodyStart || isComment || BLANK.test(line) ? "" : line;
  });
  const lines = splitBody(body.join("\n"), header, path, maxRows);
  if (isSummary(lines)) skippedLines.push(...lines.splice(-1).map(({ line }) => line));
  checkWidths(lines, header, path, textLines.length);

  const fields = Object.entries(header.columnOf) as [Field, number][];
  const numbers = lines.flatMap(({ cells }) =>
    fields.map(([field, at]) => (layout.textFields?.includes(field) ? "" : (cells[at] ?? ""))),
  );
  const context = { path, header, decimalMark: evidentDecimalMark(numbers) };
  return {
    rows: lines.map(({ cells, line }) => new Row(context, cells, line)),
    headings: Object.fromEntries(
      fields.map(([field, at]) => [field, readHeading(header.headings[at], layout.columns[field])]),
    ) as Table<Field>["headings"],
    ignoredColumns: header.headings.filter((heading, at) => heading !== "" && fields.every(([, used]) => used !== at)),
    skippedLines,
  };
}

function splitBody(body: string, { delimiter, headings }: Header<string>, path: string, maxRows: number): Line[] {
  const lines: Line[] = [];
  const collect = (record: string[], { lines: line, records }: { lines: number; records: number }): null => {
    const cells = record.map((cell) => cell.trim());
    // Tables that were joined end to end repeat their header.
    const isHeader = headings.every((heading, column) => heading === (cells[column] ?? ""));
    if (!isHeader && cells.some(Boolean)) lines.push({ line, cells });
    if (records > maxRows) {
      throw new InputError(`${path}: line ${line}: more than the limit of ${maxRows} rows; give fewer`);
    }
    return null;
  };
  try {
    const options = { ...csvOptions(delimiter), skip_empty_lines: true, on_record: collect };
    parse(delimiter === SPACES ? closeUpSpaces(body) : body, options);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const line = (lines.at(-1)?.line ?? (error as CsvError).lines) as number;
    throw new InputError(
      `${path}: after line ${line}: a quote is not closed; close it, and see that the file is whole`,
    );
  }
  if (lines.length === 0) throw new InputError(`${path}: there are no rows below the header; add some`);
  return lines;
}

/** A task may be named "sum" too, so the label is not enough: each of the row's numbers adds up its column. */
function isSummary(lines: readonly Line[]): boolean {
  const { cells } = lines[lines.length - 1];
  if (lines.length < 3 || !SUMMARY.test(cells[0])) return false;
  const value = (cell = ""): number => Number(cell.replace(",", "."));
  const totals = cells.map((_, column) => lines.slice(0, -1).reduce((sum, line) => sum + value(line.cells[column]), 0));
  const numeric = totals.flatMap((total, column) => (total > 0 ? { total, cell: cells[column] } : []));
  return numeric.every(({ total, cell }) => cell === "" || Math.abs(value(cell) - total) < total * 1e-3);
}

/** People leave out empty cells at the end of a row, so a short row is a fault only where the file stops within it. */
function checkWidths(lines: readonly Line[], { headings }: Header<string>, path: string, lastLine: number): void {
  const width = headings.findLastIndex(Boolean) + 1;
  for (const { line, cells } of lines) {
    const count = `line ${line}: ${cells.length} cells where the header has ${width}`;
    if (cells.slice(width).some(Boolean)) {
      throw new InputError(`${path}: ${count}; put quotes round a value that holds the delimiter`);
    }
    if (line === lastLine && cells.length < width) throw new InputError(`${path}: ${count}; is the file cut off?`);
  }
}
