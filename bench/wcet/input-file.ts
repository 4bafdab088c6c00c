/** From an `--input` file to the mailbox data of a job. */
import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import { parseNumber } from "../../support/read-number.js";
import { readBytes, readText } from "../../support/read-text.js";
import type { NumberFormat, WorkloadTraits } from "./catalogue.js";

export interface InputFile {
  readonly data: Uint8Array;
  readonly warnings: readonly string[];
}

interface Line {
  readonly place: string;
  readonly text: string;
}

/** A qsort record, less its closing zero. */
const MAX_WORD_BYTES = 127;
/** Characters that tell a file of words from one of numbers. */
const JUDGED_LENGTH = 10_000;

/** Leaves out the "sep=;" with which a spreadsheet may begin its file. */
function* contentLines(text: string, path: string): Generator<Line> {
  for (const [index, line] of text.split("\n").entries()) {
    if (index > 0 || !/^"?sep=."?\s*$/i.test(line)) yield { place: `${path}: line ${index + 1}`, text: line };
  }
}

function splitWords(text: string): string[] {
  return text.match(/[^\s\p{Cc}]+/gu) ?? [];
}

function readWords(lines: Iterable<Line>, wanted: number): string[] {
  const words: string[] = [];
  for (const { place, text } of lines) {
    for (const word of splitWords(text)) {
      if (words.length === wanted) return words;
      if (Buffer.byteLength(word) > MAX_WORD_BYTES) {
        throw new InputError(`${place}: ${quote(word)} is longer than a record's ${MAX_WORD_BYTES} bytes; shorten it`);
      }
      words.push(word);
    }
  }
  return words;
}

/** Where tabs or semicolons part the cells, commas and spaces may stand between thousands. */
function splitCells(text: string): string[] {
  const cells = /[\t;|]/.test(text) ? text.split(/[\t;|]/) : (text.match(/"[^"]*"|[^\s,]+/g) ?? []);
  return cells.map((cell) => cell.replaceAll('"', "").trim()).filter(Boolean);
}

function cellValue(cell: string): number {
  const withPoint = parseNumber(cell, ".");
  return Number.isNaN(withPoint) ? parseNumber(cell, ",") : withPoint;
}

function lineNumbers(place: string, cells: readonly string[], { perItem, min, max }: NumberFormat): number[] {
  const numbers = cells.map((cell) => {
    const value = cellValue(cell);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw new InputError(`${place}: ${quote(cell)} is not allowed; give a whole number from ${min} to ${max}`);
  });
  if (numbers.length % perItem === 0) return numbers;
  throw new InputError(`${place}: ${numbers.length} numbers, where an item has ${perItem}; put whole items on a line`);
}

/** A title or a header. A row of numbers with one spoilt cell is neither. */
function isHeading(cells: readonly string[]): boolean {
  const isText = cells.map((cell) => Number.isNaN(cellValue(cell)));
  return isText[0] && 2 * isText.filter(Boolean).length >= cells.length;
}

function readNumbers(lines: Iterable<Line>, wanted: number, format: NumberFormat, warnings: string[]): number[] {
  const numbers: number[] = [];
  for (const { place, text } of lines) {
    if (numbers.length >= wanted * format.perItem) break;
    const cells = splitCells(text);
    if (cells.length === 0 || /^#(\s|$)/.test(text)) continue;
    if (numbers.length === 0 && isHeading(cells)) {
      warnings.push(`${place}: ${quote(text)} is taken for a heading, and skipped`);
    } else {
      for (const value of lineNumbers(place, cells, format)) numbers.push(value);
    }
  }
  return numbers;
}

/** Judged by the end of the file, since a title may stand at its start. */
function isMostlyWords(text: string): boolean {
  const tail = text.slice(-JUDGED_LENGTH);
  return (tail.match(/\p{L}+/gu)?.length ?? 0) > (tail.match(/\d+/g)?.length ?? 0);
}

function ranksOf(words: readonly string[]): number[] {
  const ranks = new Map([...new Set(words)].sort().map((word, rank) => [word, rank]));
  return words.map((word) => ranks.get(word) as number);
}

/** A shipped workload gets the file's first `largestSize` items as clean text; a user's program gets its very bytes. */
export function readInputFile(path: string, traits: WorkloadTraits | undefined, largestSize: number): InputFile {
  if (traits === undefined) {
    const data = readBytes(path);
    if (data.length === 0) throw new InputError(`${path}: the file is empty; give one with content`);
    return { data, warnings: [] };
  }
  const { items: format } = traits;
  const text = readText(path);
  const lines = contentLines(text, path);
  const warnings: string[] = [];
  let values: readonly (string | number)[];
  if (format === "words") values = readWords(lines, largestSize);
  else if (!isMostlyWords(text)) values = readNumbers(lines, largestSize, format, warnings);
  else if (format.takesWords) values = ranksOf(readWords(lines, largestSize));
  else throw new InputError(`${path}: holds words, and this workload takes numbers; give another file or workload`);

  const count = values.length / (format === "words" ? 1 : format.perItem);
  if (count < largestSize) {
    throw new InputError(`${path}: has ${count} items, and n goes up to ${largestSize}; lower --sizes, or add items`);
  }
  return { data: Buffer.from(values.join("\n")), warnings };
}
