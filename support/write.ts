import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { stringify } from "csv-stringify/sync";
import writeFileAtomic from "write-file-atomic";
import { InputError } from "../emulator/input-error.js";

/** Writes the whole file or leaves the old one, and makes its folder. */
export function writeOutputFile(path: string, content: string | Buffer): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileAtomic.sync(path, content);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: cannot be written (${code ?? message}); choose another path`);
  }
}

export function writeJsonFile(path: string, document: unknown): void {
  writeOutputFile(path, `${JSON.stringify(document, null, 2)}\n`);
}

/** Text that a spreadsheet would take for a formula gets a leading quote. */
export function formatCsv(rows: readonly object[]): string {
  return stringify([...rows], { header: true, escape_formulas: true, cast: { boolean: String } });
}
