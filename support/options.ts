/**
 * Options, described once for the command line and the library. A schema maps names in camel case to options; the
 * command line spells `inputMean` as --input-mean. This loads no library, so that a command starts quickly.
 */
import { InputError } from "../emulator/input-error.js";
import { describeValue, quote } from "./quote.js";
import { slipOf } from "./suggest.js";

export type Refuse = (problem: string) => never;

export interface Option<Value> {
  /** For --help. */
  readonly describe: string;
  /** On the command line: without a value, with one, or with a list that a repeat adds to. */
  readonly form: "flag" | "value" | "list" | "library only";
  /** From the command line's text to the library's value. */
  parse(text: string, refuse: Refuse): Value;
  check(value: unknown, refuse: Refuse): Value;
  readonly default?: unknown;
  /** What --help gives as the default, if not the value itself. */
  readonly defaultText?: string;
  /** A second name. */
  readonly alias?: string;
}

export type Schema = Readonly<Record<string, Option<unknown>>>;

type ValueOf<Entry> = Entry extends Option<infer Value> ? Value : never;

type Values<Fields> = { readonly [Name in keyof Fields]: ValueOf<Fields[Name]> };

/** What a caller may pass. */
export type Given<Options extends Schema> = { readonly [Name in keyof Options]?: ValueOf<Options[Name]> | undefined };

/** The same with the defaults filled in. */
export type Checked<Options extends Schema> = {
  readonly [Name in keyof Options]: Options[Name] extends { default: unknown }
    ? ValueOf<Options[Name]>
    : ValueOf<Options[Name]> | undefined;
};

const MAX_RANGE_VALUES = 10_000;

function notAllowed(value: unknown, wanted: string): string {
  return `${describeValue(value)} is not allowed; give ${wanted}`;
}

/** An option whose values pass `isAllowed`. `wanted` completes "give ...". */
export function custom<Value>(
  describe: string,
  wanted: string,
  isAllowed: (value: unknown) => boolean,
  fromText: (text: string) => unknown = (text) => text,
): Option<Value> {
  const admit = (value: unknown, shown: unknown, refuse: Refuse): Value =>
    isAllowed(value) ? (value as Value) : refuse(notAllowed(shown, wanted));
  return {
    describe,
    form: "value",
    parse: (text, refuse) => admit(fromText(text), text, refuse),
    check: (value, refuse) => admit(value, value, refuse),
  };
}

export function number(describe: string, min: number, max: number, kind = "number"): Option<number> {
  const isAllowed = (value: unknown): boolean =>
    typeof value === "number" && value >= min && value <= max && (kind === "number" || Number.isInteger(value));
  const fromText = (text: string): number => (text.trim() === "" ? Number.NaN : Number(text));
  return custom(describe, `a ${kind} from ${min} to ${max}`, isAllowed, fromText);
}

export function integer(describe: string, min: number, max: number): Option<number> {
  return number(describe, min, max, "whole number");
}

/** Percent on the command line, and a fraction in the library. */
export function percentage(describe: string, maxPercent: number): Option<number> {
  const { parse } = number(describe, 0, maxPercent);
  return {
    ...number(describe, 0, maxPercent / 100),
    parse: (text, refuse) => Number((parse(text, refuse) / 100).toPrecision(12)),
  };
}

export function text(describe: string): Option<string> {
  return custom(describe, "text that is not empty", (value) => typeof value === "string" && value !== "");
}

export function flag(describe: string): Option<boolean> {
  const option = custom<boolean>(describe, "true or false", (value) => typeof value === "boolean");
  return { ...option, form: "flag" };
}

export function choice<const Name extends string>(describe: string, names: readonly Name[]): Option<Name> {
  const wanted = names.map(quote).join(" or ");
  const { parse } = custom<Name>(describe, wanted, (value) => names.includes(value as Name));
  return {
    describe: `${describe}: ${names.join(", ")}`,
    form: "value",
    parse,
    // A logarithm's base may come as a number.
    check: (value, refuse) => parse(typeof value === "number" ? String(value) : (value as string), refuse),
  };
}

/** On the command line each use gives the items that `split` finds: by default, those between commas. */
export function list<Item>(
  item: Option<Item>,
  split: (text: string, refuse: Refuse) => string[] = (text) => text.split(",").map((part) => part.trim()),
): Option<readonly Item[]> {
  const parse = (text: string, refuse: Refuse): Item[] => split(text, refuse).map((part) => item.parse(part, refuse));
  return {
    describe: item.describe,
    form: "list",
    parse,
    check(value, refuse) {
      const items = typeof value === "string" ? split(value, refuse) : value;
      if (!Array.isArray(items)) return refuse(notAllowed(value, "a list"));
      return items.map((each) => item.check(each, refuse));
    },
  };
}

function expandRange(part: string, refuse: Refuse): string[] {
  if (!part.includes(":")) return [part];
  const [from, to, step, ...rest] = part.split(":").map((field) => (field.trim() === "" ? Number.NaN : Number(field)));
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (rest.length > 0 || !(step > 0 && from <= to && count <= MAX_RANGE_VALUES)) {
    refuse(`${quote(part)} is no range; write FROM:TO:STEP, rising, with at most ${MAX_RANGE_VALUES} values`);
  }
  return Array.from({ length: count }, (_, index) => String(Number((from + index * step).toPrecision(12))));
}

/** A list of numbers, which the command line may also give as FROM:TO:STEP. */
export function range(item: Option<number>): Option<readonly number[]> {
  return list(item, (text, refuse) => text.split(",").flatMap((part) => expandRange(part, refuse)));
}

/** The command line gives a file's path. The library takes that, or what the file would hold. */
export function fileOr<Value>(describe: string, check: Option<Value>["check"]): Option<Value | string> {
  const path = text(describe);
  return { ...path, check: (value, refuse) => (typeof value === "string" ? path.check : check)(value, refuse) };
}

export function libraryOnly<Value>(option: Option<Value>): Option<Value> {
  return { ...option, form: "library only" };
}

export function callback<Listener>(describe: string): Option<Listener> {
  return libraryOnly(custom(describe, "a function", (value) => typeof value === "function"));
}

/** An object whose fields are options themselves, and all needed. */
export function record<Fields extends Schema>(describe: string, fields: Fields): Option<Values<Fields>> {
  const check = (value: unknown, refuse: Refuse): Values<Fields> => {
    if (typeof value !== "object" || value === null) refuse(notAllowed(value, "an object"));
    const entries = Object.entries(fields).map(([name, field]) => [
      name,
      field.check((value as Record<string, unknown>)[name] ?? field.default, (problem) =>
        refuse(`${name}: ${problem}`),
      ),
    ]);
    return Object.fromEntries(entries);
  };
  return { describe, form: "library only", parse: check, check };
}

export function refuser(name: string): Refuse {
  return (problem) => {
    throw new InputError(`${name}: ${problem}`);
  };
}

/**
 * Checks a caller's options, and fills in the defaults. Other keys pass unread, since callers spread one result's
 * settings into the next call; but a key that misses an option by a slip would be silently lost, and is refused.
 */
export function checkOptions<Options extends Schema>(schema: Options, options: Given<Options>): Checked<Options> {
  if (typeof options !== "object" || options === null) refuser("options")(notAllowed(options, "an object"));
  const given = options as Record<string, unknown>;
  const names = Object.entries(schema).flatMap(([name, { alias }]) => (alias ? [name, alias] : name));
  for (const key of Object.keys(given)) {
    const meant = given[key] === undefined ? undefined : slipOf(key, names);
    if (meant && given[meant] === undefined) refuser(key)(`there is no such option; did you mean ${meant}?`);
  }
  const entries = Object.entries(schema).map(([name, option]) => {
    const value = given[name] ?? given[option.alias ?? name] ?? undefined;
    return [name, value === undefined ? option.default : option.check(value, refuser(name))];
  });
  return Object.fromEntries(entries);
}
