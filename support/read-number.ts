/** Numbers as spreadsheets write them, with a decimal point or comma and marks between thousands. */

export type DecimalMark = "." | ",";

const SPELLINGS: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^[+-]?((\d+|[1-9]\d{0,2}([,\s'’_]\d{3})+)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ",": /^[+-]?((\d+|[1-9]\d{0,2}([.\s'’_]\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};
const MAX_NUMBER_LENGTH = 64;

/** The value of the text under one decimal mark, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  const signed = text.replace("\u2212", "-");
  if (text.length > MAX_NUMBER_LENGTH || !SPELLINGS[mark].test(signed)) return Number.NaN;
  const value = Number(signed.replace(mark === "." ? /[,\s'’_]/g : /[.\s'’_]/g, "").replace(",", "."));
  return Number.isFinite(value) ? value : Number.NaN;
}

/** The mark shown by the first of the texts that is a number under only one of the two. */
export function evidentDecimalMark(texts: Iterable<string>): DecimalMark | undefined {
  for (const text of texts) {
    if (!/[.,]/.test(text)) continue;
    const [withPoint, withComma] = [parseNumber(text, "."), parseNumber(text, ",")];
    if (Number.isNaN(withPoint) !== Number.isNaN(withComma)) return Number.isNaN(withPoint) ? "," : ".";
  }
  return undefined;
}
