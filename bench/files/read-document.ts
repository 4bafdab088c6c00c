/** JSON and YAML text to plain values. */
import { Lexer, Parser, parseDocument as parseYamlDocument, visit } from "yaml";
import type { ZodType } from "zod";
import { InputError } from "../../emulator/input-error.js";
import { validate } from "./read-schema.js";
import { MEGABYTE, placeAt, quote, readText } from "./read-text.js";

export const MAX_NESTING = 32;
/** The YAML parser takes some hundred times the memory of the text. */
const MAX_YAML_LENGTH = 2 * MEGABYTE;
const MAX_YAML_ALIASES = 10_000;

export function readDocument<Value>(path: string, schema: ZodType<Value>): Value {
  return validate(schema, parseDocument(readText(path), path), path);
}

export function documentFormat(text: string, path: string): "json" | "yaml" {
  if (/\.ya?ml$/i.test(path)) return "yaml";
  return /\.json$/i.test(path) || /^\s*[{[]/.test(text) ? "json" : "yaml";
}

export function parseDocument(text: string, path: string): unknown {
  const refuse: Refuse = (offset, problem) => {
    throw new InputError(`${path}: ${placeAt(text, offset)}: ${problem}`);
  };
  return documentFormat(text, path) === "json" ? parseJson(text, refuse) : parseYaml(text, refuse);
}

type Refuse = (offset: number, problem: string) => never;

const TOO_DEEP = `nested deeper than the limit of ${MAX_NESTING} levels; flatten the document`;

function repeatedKey(key: string): string {
  return `the key ${quote(key)} is given twice; remove one`;
}

function parseJson(text: string, refuse: Refuse): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    const offset = jsonFaultOffset(text);
    if (offset >= text.trimEnd().length) refuse(offset, "the JSON ends too early; is the file cut off?");
    const found = quote(text.slice(offset, offset + 12).split("\n")[0]);
    refuse(offset, `not valid JSON at ${found}; check commas and double quotes, and remove comments`);
  }
  checkJsonStructure(text, refuse);
  return value;
}

/** The length of the longest start of the text that more text could make valid. V8 gives no position for some faults. */
function jsonFaultOffset(text: string): number {
  const faultWithin = (length: number): number | undefined => {
    try {
      JSON.parse(text.slice(0, length));
      return length;
    } catch (error) {
      const { message } = error as SyntaxError;
      if (message.startsWith("Unexpected end")) return length;
      const position = /at position (\d+)( \(line.*\))?$/.exec(message)?.[1];
      return position === undefined ? undefined : Number(position);
    }
  };
  const stated = faultWithin(text.length);
  if (stated !== undefined) return stated;
  let [sound, faulty] = [0, text.length];
  while (faulty - sound > 1) {
    const middle = (sound + faulty) >> 1;
    if (faultWithin(middle) === undefined) faulty = middle;
    else sound = middle;
  }
  return sound;
}

/** JSON.parse lets the last of two equal keys win in silence. The text is valid JSON. */
function checkJsonStructure(text: string, refuse: Refuse): void {
  const keysByLevel: Set<string>[] = [];
  let stringStart = -1;
  let lastString = { start: 0, end: 0 };
  for (const { 0: token, index } of text.matchAll(/\\.|["{}[\]:]/g)) {
    if (stringStart >= 0) {
      if (token !== '"') continue;
      lastString = { start: stringStart + 1, end: index };
      stringStart = -1;
    } else if (token === '"') {
      stringStart = index;
    } else if (token === ":") {
      const [key, keys] = [text.slice(lastString.start, lastString.end), keysByLevel[keysByLevel.length - 1]];
      if (keys.has(key)) refuse(lastString.start - 1, repeatedKey(key));
      keys.add(key);
    } else if ("}]".includes(token)) {
      keysByLevel.pop();
    } else if (keysByLevel.push(new Set()) > MAX_NESTING) {
      refuse(index, TOO_DEEP);
    }
  }
}

function parseYaml(text: string, refuse: Refuse): unknown {
  if (text.length > MAX_YAML_LENGTH) {
    refuse(MAX_YAML_LENGTH, `longer than YAML's limit of ${MAX_YAML_LENGTH / MEGABYTE} MB; save it as JSON`);
  }
  checkYamlBounds(text, refuse);
  // The library's own check for repeated keys takes quadratic time.
  const document = parseYamlDocument(text, { merge: true, stringKeys: true, uniqueKeys: false, prettyErrors: false });
  for (const { code, pos, message } of [...document.errors, ...document.warnings]) {
    const cause = code === "MULTIPLE_DOCS" ? "more than one document" : message.split("\n")[0].slice(0, 120);
    refuse(pos[0], `not valid YAML (${cause}); check the indentation and quotes, and that the file is whole`);
  }
  visit(document, {
    Map(_, { items, range }) {
      const keys = new Set<string>();
      for (const key of items.map((item) => String(item.key))) {
        if (keys.has(key)) refuse(range?.[0] ?? 0, repeatedKey(key));
        keys.add(key);
      }
    },
  });
  try {
    return document.toJS({ maxAliasCount: MAX_YAML_ALIASES });
  } catch (error) {
    return refuse(0, `the YAML aliases cannot be resolved (${(error as Error).message}); write the values out`);
  }
}

/** Runs before the composer, which recurses and looks each alias up from the start. */
function checkYamlBounds(text: string, refuse: Refuse): void {
  const parser = new Parser();
  let aliases = 0;
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > MAX_NESTING) refuse(parser.offset, TOO_DEEP);
    if (lexeme.startsWith("*") && ++aliases > MAX_YAML_ALIASES) {
      refuse(parser.offset, `more than the limit of ${MAX_YAML_ALIASES} aliases; write the values out`);
    }
  }
}
