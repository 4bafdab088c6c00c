/** Users' text and values within messages. */

const MAX_QUOTED_LENGTH = 40;
const MAX_CAUSE_LENGTH = 120;
const MAX_LISTED = 20;

/** A user's text, fit to stand in a message of one line. */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text;
  return JSON.stringify(shown).replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, "\uFFFD");
}

/** A parser's own message, which may hold any of the user's text, fit for the same. */
export function oneLine(message: string): string {
  return message.slice(0, MAX_CAUSE_LENGTH).replace(/[\s\p{Cc}]+/gu, " ");
}

/** "line L, column C" for an offset into the text. */
export function placeAt(text: string, offset: number): string {
  const lines = text.slice(0, offset).split("\n");
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}

export function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (value === null) return "an empty value";
  if (typeof value === "function") return "a function";
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "an object";
  return String(value);
}

/** Quoted names with commas between; a long list ends with a count of the rest. */
export function quoteAll(names: readonly string[]): string {
  const rest = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : "";
  return names.slice(0, MAX_LISTED).map(quote).join(", ") + rest;
}
