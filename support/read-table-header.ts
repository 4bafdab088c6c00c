/** Finds a table's header line and delimiter, and what each column means. */
import { parse } from "csv-parse/sync";
import { InputError } from "../emulator/input-error.js";
import { type Heading, isUnit, readHeading, simplify } from "./headings.js";
import { quote } from "./quote.js";

export interface TableLayout<Field extends string> {
  /** The names of each field, the best first. Case, spaces and punctuation do not matter. */
  readonly columns: Readonly<Record<Field, readonly string[]>>;
  /** Among a field's headings the lowest rank wins, before the order of names. Infinity rules one out. */
  readonly rank?: (field: NoInfer<Field>, heading: Heading, rivals: readonly Heading[]) => number;
  /** Their cells say nothing of how the table writes its numbers. */
  readonly textFields?: readonly NoInfer<Field>[];
  readonly required: readonly NoInfer<Field>[];
  /** Headings from the user, for a file that has none. */
  readonly headings?: readonly string[];
  /** The command-line option that gives `headings`, to be named in messages. */
  readonly headingsOption?: string;
}

export interface Header<Field extends string> {
  readonly delimiter: string;
  readonly headings: readonly string[];
  readonly columnOf: Partial<Record<Field, number>>;
  /** The index of the first line of data. */
  readonly bodyStart: number;
}

/** Stands for any run of spaces. */
export const SPACES = " ";
const DELIMITERS = ["\t", ";", ",", "|", SPACES];
const MAX_TITLE_LINES = 100;
const MAX_HEADER_LENGTH = 10_000;
/** Headings past this column are ignored. */
const MAX_COLUMNS = 200;

export function csvOptions(delimiter: string) {
  return { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true, ltrim: true } as const;
}

export function closeUpSpaces(text: string): string {
  return text.replace(/[ \t]+/g, " ").replace(/^ /gm, "");
}

function splitLine(line: string, delimiter: string): string[] {
  if (line.length > MAX_HEADER_LENGTH) return [];
  try {
    const [cells = []] = parse(delimiter === SPACES ? closeUpSpaces(line) : line, csvOptions(delimiter));
    return cells.map((cell) => cell.normalize("NFKC").trim());
  } catch {
    return []; // A title may have a stray quote.
  }
}

function matchColumns<Field extends string>(
  headings: readonly string[],
  layout: TableLayout<Field>,
): Partial<Record<Field, number>> {
  const columnOf: Partial<Record<Field, number>> = {};
  for (const field of Object.keys(layout.columns) as Field[]) {
    const names = layout.columns[field];
    const candidates = headings.slice(0, MAX_COLUMNS).flatMap((text, column) => {
      // A column has one meaning: that of the first field to claim it.
      const heading = Object.values(columnOf).includes(column) ? undefined : readHeading(text, names);
      return heading ? { heading, column } : [];
    });
    const rivals = candidates.map(({ heading }) => heading);
    const [best] = candidates
      .map((candidate) => ({ ...candidate, rank: layout.rank?.(field, candidate.heading, rivals) ?? 0 }))
      .filter(({ rank }) => rank < Infinity)
      .sort(
        (a, b) =>
          a.rank - b.rank ||
          a.heading.unknown.length - b.heading.unknown.length ||
          names.indexOf(a.heading.name) - names.indexOf(b.heading.name),
      );
    if (best) columnOf[field] = best.column;
  }
  return columnOf;
}

/** Each of the first lines under each delimiter, taken for the header; or with given headings, for the first row. */
function candidateHeaders<Field extends string>(lines: readonly string[], layout: TableLayout<Field>): Header<Field>[] {
  const stated = /^"?sep=(.)/i.exec(lines[0])?.[1];
  const splits = lines
    .slice(0, MAX_TITLE_LINES)
    .flatMap((line, index) =>
      (stated ? [stated] : DELIMITERS).map((delimiter) => ({ index, delimiter, cells: splitLine(line, delimiter) })),
    );
  const { headings, required } = layout;
  if (headings) {
    const columnOf = matchColumns(headings, layout);
    return splits
      .filter(({ cells }) => isDataRow(cells, headings.length, layout, columnOf))
      .map(({ index, delimiter }) => ({ delimiter, headings, columnOf, bodyStart: index }));
  }
  return splits.map(({ index, delimiter, cells }) => {
    // Matching is slow, and rows of numbers are many.
    const hasWords = cells.filter((cell) => /\p{L}/u.test(cell)).length >= required.length - 1;
    return { delimiter, headings: cells, columnOf: hasWords ? matchColumns(cells, layout) : {}, bodyStart: index + 1 };
  });
}

export function findHeader<Field extends string>(
  lines: readonly string[],
  path: string,
  layout: TableLayout<Field>,
): Header<Field> {
  const candidates = candidateHeaders(lines, layout);
  const missing = (header: Header<Field>): Field[] => layout.required.filter((field) => !(field in header.columnOf));
  const complete = candidates.filter((header) => missing(header).length === 0);
  // A title such as "Period and WCET of each task" splits into headings at its spaces, but nowhere else.
  const header = bestDelimited(complete) ?? complete.at(layout.headings ? 0 : -1);
  if (header) return withUnitsRow(checkRepeats(header, path), lines);
  const nearest = bestDelimited(candidates);
  throw new InputError(`${path}: ${describeMissingHeader(layout, nearest ? missing(nearest) : [], nearest)}`);
}

/** Of those that are not split at spaces, the first that names the most columns. */
function bestDelimited<Field extends string>(headers: readonly Header<Field>[]): Header<Field> | undefined {
  const matches = (header: Header<Field>): number => Object.keys(header.columnOf).length;
  return headers.filter(({ delimiter }) => delimiter !== SPACES).sort((a, b) => matches(b) - matches(a))[0];
}

/** A row of units under the header becomes part of it. */
function withUnitsRow<Field extends string>(header: Header<Field>, lines: readonly string[]): Header<Field> {
  const units = splitLine(lines[header.bodyStart] ?? "", header.delimiter).map((cell) =>
    cell.replace(/^[([]|[)\]]$/g, ""),
  );
  if (units.length === 0 || !units.every((unit) => isUnit(unit) || /^(|-|units?)$/i.test(unit))) return header;
  const headings = header.headings.map((heading, column) =>
    isUnit(units[column] ?? "") ? `${heading} (${units[column]})` : heading,
  );
  return { ...header, headings, bodyStart: header.bodyStart + 1 };
}

function isDataRow<Field extends string>(
  cells: readonly string[],
  width: number,
  layout: TableLayout<Field>,
  columnOf: Partial<Record<Field, number>>,
): boolean {
  return (
    cells.length >= Math.min(2, width) &&
    layout.required.some((field) => /^[-+.,]?\d/.test(cells[columnOf[field] ?? -1] ?? ""))
  );
}

function checkRepeats<Field extends string>(header: Header<Field>, path: string): Header<Field> {
  const simplified = header.headings.map(simplify);
  for (const column of Object.values<number | undefined>(header.columnOf)) {
    if (column === undefined || simplified.lastIndexOf(simplified[column]) === column) continue;
    const heading = quote(header.headings[column]);
    throw new InputError(`${path}: line ${header.bodyStart}: two columns are headed ${heading}; rename or remove one`);
  }
  return header;
}

function describeMissingHeader<Field extends string>(
  layout: TableLayout<Field>,
  missing: readonly Field[],
  nearest: Header<Field> | undefined,
): string {
  const example = layout.required.map((field) => layout.columns[field][0]).join(",");
  if (layout.headings) {
    return `${layout.headingsOption}: the headings fit no line; name each column in order, among them ${example}`;
  }
  if (nearest && Object.keys(nearest.columnOf).length > 0) {
    const headings = layout.columns[missing[0]].slice(0, 4).map(quote).join(" or ");
    return `line ${nearest.bodyStart}: the header has no ${missing[0]} column; head one with ${headings}`;
  }
  const option = layout.headingsOption ? `, or pass them with ${layout.headingsOption}` : "";
  return `line 1: no header names the columns; add a first line that names them in order, such as "${example}"${option}`;
}
