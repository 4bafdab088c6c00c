import { stringify } from "csv-stringify/sync";

/** Text that a spreadsheet would take for a formula gets a leading quote. */
export function formatCsv(rows: readonly object[]): string {
  return stringify([...rows], { header: true, escape_formulas: true, cast: { boolean: String } });
}
