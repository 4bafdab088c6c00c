/** JSON and YAML text to plain values. */
import { Lexer, Parser, parseDocument as parseYamlDocument, visit } from "yaml";
import { InputError } from "../emulator/input-error.js";
import { oneLine, placeAt, quote } from "./quote.js";

export const MAX_NESTING = 32;
/** Validation keeps a record of every faulty value. */
const MAX_JSON_VALUES = 300_000;
/** The YAML parser takes some hundred bytes for each word, mark or run of spaces. */
const MAX_YAML_TOKENS = 400_000;
const MAX_YAML_ALIASES = 10_000;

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
  checkJsonStructure(text, refuse);
  try {
    return JSON.parse(text);
  } catch {
    const offset = jsonFaultOffset(text);
    if (offset >= text.trimEnd().length) refuse(offset, "the JSON ends too early; is the file cut off?");
    const found = quote(text.slice(offset, offset + 12).split("\n")[0]);
    return refuse(offset, `not valid JSON at ${found}; check commas and double quotes, and remove comments`);
  }
}

/** The length of the longest start of the text that more text could make valid. V8 gives no position for some faults. */
function jsonFaultOffset(text: string): number {
  /** `length` if the start is sound; undefined if it has a fault that V8 does not place. */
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

/** Applies the limits, and finds repeated keys, of which JSON.parse lets the last win in silence. */
function checkJsonStructure(text: string, refuse: Refuse): void {
  const keysByLevel: Set<string>[] = [];
  let stringStart = -1;
  let lastString: { start: number; end: number } | undefined;
  let values = 0;
  for (const { 0: token, index } of text.matchAll(/\\.|["{}[\]:,]/g)) {
    if (stringStart >= 0) {
      if (token !== '"') continue;
      lastString = { start: stringStart + 1, end: index };
      stringStart = -1;
    } else if (token === '"') {
      stringStart = index;
    } else if (token === ",") {
      if (++values >= MAX_JSON_VALUES) refuse(index, `more than the limit of ${MAX_JSON_VALUES} values; give fewer`);
    } else if (token === ":" && lastString) {
      const [key, keys] = [text.slice(lastString.start, lastString.end), keysByLevel.at(-1)];
      if (keys?.has(key)) refuse(lastString.start - 1, repeatedKey(key));
      keys?.add(key);
      lastString = undefined;
    } else if ("}]".includes(token)) {
      keysByLevel.pop();
    } else if ("{[".includes(token)) {
      keysByLevel.push(new Set());
      if (keysByLevel.length > MAX_NESTING) refuse(index, TOO_DEEP);
    }
  }
}

function invalidYaml(cause: string): string {
  return `not valid YAML (${oneLine(cause)}); check the indentation and quotes, and that the file is whole`;
}

function parseYaml(text: string, refuse: Refuse): unknown {
  checkYamlBounds(text, refuse);
  // The library's own check for repeated keys takes quadratic time.
  const document = parseYamlDocument(text, { merge: true, stringKeys: true, uniqueKeys: false, prettyErrors: false });
  for (const { code, pos, message } of [...document.errors, ...document.warnings]) {
    refuse(pos[0], invalidYaml(code === "MULTIPLE_DOCS" ? "more than one document" : message));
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
    return refuse(
      0,
      `the YAML aliases cannot be resolved (${oneLine((error as Error).message)}); write the values out`,
    );
  }
}

/** Runs before the composer, which recurses and looks each alias up from the start. */
function checkYamlBounds(text: string, refuse: Refuse): void {
  const parser = new Parser();
  let [tokens, aliases] = [0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      if (token.type === "error") refuse(token.offset, invalidYaml(token.message));
    }
    if (++tokens > MAX_YAML_TOKENS) {
      refuse(parser.offset, `more than the limit of ${MAX_YAML_TOKENS} tokens; save it as JSON`);
    }
    if (parser.stack.length > MAX_NESTING) refuse(parser.offset, TOO_DEEP);
    if (lexeme.startsWith("*") && ++aliases > MAX_YAML_ALIASES) {
      refuse(parser.offset, `more than the limit of ${MAX_YAML_ALIASES} aliases; write the values out`);
    }
  }
}
