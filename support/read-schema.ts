/** Checks a value against a zod schema, and words the first fault as one line. */
import type { core, ZodObject, ZodType } from "zod";
import { InputError } from "../emulator/input-error.js";
import { describeValue, quote } from "./quote.js";
import { nearestName } from "./suggest.js";

type Path = readonly PropertyKey[];

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: "a whole number",
  number: "a number",
  string: "text",
  array: "a list",
  object: "an object with keys",
};

/** `source` begins the message; `describePath` may name a place in the user's terms. */
export function validate<Value>(
  schema: ZodType<Value>,
  value: unknown,
  source: string,
  describePath = formatPath,
): Value {
  const result = schema.safeParse(value, { error: describeIssue, reportInput: true });
  if (result.success) return result.data;
  const { path, message } = mostTelling(result.error.issues);
  throw new InputError([source, describePath(path), message].filter(Boolean).join(": "));
}

export function formatPath(path: Path): string {
  return path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .replace(/^\./, "");
}

/** A misspelt key explains the missing one; of a union, the branch of the value's own type explains most. */
function mostTelling(issues: readonly core.$ZodIssue[]): { path: Path; message: string } {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "invalid_union") return issue;
  const branch = issue.errors.find(([first]) => first.code !== "invalid_type" || first.path.length > 0);
  if (branch === undefined) return issue;
  const inner = mostTelling(branch);
  return { path: [...issue.path, ...inner.path], message: inner.message };
}

function describeIssue(issue: core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  if (input === undefined) return "is missing; add it";
  switch (issue.code) {
    case "unrecognized_keys":
      return describeUnknownKey(issue.keys[0], Object.keys((issue.inst as ZodObject).shape));
    case "invalid_type":
      return describeWrongType(input, [issue.expected]);
    case "invalid_union":
      return describeWrongType(
        input,
        issue.errors.flatMap(([first]) => (first.code === "invalid_type" ? [first.expected] : [])),
      );
    case "invalid_value":
      return `${describeValue(input)} is not allowed; give ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}`;
    case "too_small":
      return describeBound(input, "small", issue.inclusive ? "at least" : "more than", issue.minimum);
    case "too_big":
      return describeBound(input, "large", issue.inclusive ? "at most" : "less than", issue.maximum);
    default:
      return undefined;
  }
}

function describeWrongType(input: unknown, expected: readonly string[]): string {
  const wanted = expected.map((type) => TYPE_NAMES[type] ?? type).join(" or ");
  const isQuotedNumber = typeof input === "string" && input.trim() !== "" && Number.isFinite(Number(input));
  return `${describeValue(input)} is not allowed; give ${wanted}${isQuotedNumber ? ", without quotes" : ""}`;
}

function describeBound(input: unknown, side: string, relation: string, bound: number | bigint): string {
  if (typeof input === "number") return `${input} is too ${side}; give ${relation} ${bound}`;
  const unit = typeof input === "string" ? "characters" : "entries";
  return `has ${(input as string | unknown[]).length} ${unit}; give ${relation} ${bound}`;
}

function describeUnknownKey(key: string, known: readonly string[]): string {
  const nearest = nearestName(key, known);
  return `unknown key ${quote(key)}; ${nearest ? `did you mean "${nearest}"?` : `the keys are ${known.join(", ")}`}`;
}
