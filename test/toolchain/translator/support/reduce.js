/**
 * Many modules of the specification's tests mix our features with others. This cuts the others out of a module, in
 * wasm2wat's text, so that its remaining functions can still be tested.
 */
import { execFileSync } from "node:child_process";

const REFERENCE = /\b(funcref|externref)\b|\bref\./;
const SEVERAL_RESULTS = /\(result \w+ \w+/;
const REFUSED_INSTRUCTION = /^\s*((block|loop|if)\b.*\((param|type)|select \(result)/m;
const REFUSED_FIELD = /^\((elem \S+ |export ".*" )(\(table [1-9]|declare)/;
/** These change state that other functions see, so a module that has them cannot be cut down. */
const STATEFUL = /\b(table\.\w+|elem\.drop|memory\.init|data\.drop)\b|\bv128\b|\w\dx\d+\./;

/** What the tests' host module "spectest" provides, defined in place. */
function defineImport(field) {
  const [, kind, index, rest] = /^\(import "spectest" "\w+" \((\w+) \(;(\d+);\) (.*)\)\)$/.exec(field) ?? [];
  const body = { func: rest, global: `${rest} (${rest}.const 666)`, memory: "1 2", table: "10 20 funcref" }[kind];
  return kind === undefined ? field : `(${kind} (;${index};) ${body})`;
}

function indexed(fields, kind) {
  return fields.flatMap((field, position) => (field.startsWith(`(${kind} `) ? [position] : []));
}

function mentions(field, pattern, indices) {
  return [...field.matchAll(pattern)].some(([, index]) => indices.has(Number(index)));
}

/** Replaces the fields of `kind` that `isRefused` picks, until it picks no more. Gives their indices. */
function cut(fields, kind, replacement, isRefused) {
  const removed = new Set();
  const positions = indexed(fields, kind);
  for (let before = -1; before < removed.size; ) {
    before = removed.size;
    for (const [index, position] of positions.entries()) if (isRefused(fields[position], removed)) removed.add(index);
  }
  for (const index of removed) fields[positions[index]] = replacement;
  return removed;
}

/** Gives { bytes, removedExports }, or no bytes if the module cannot be cut down. */
export function reduceModule(path) {
  const text = execFileSync("wasm2wat", ["--no-debug-names", path], { encoding: "utf8" });
  if (/^ {2}\(import "(?!spectest")/m.test(text)) return { isLinked: true };
  if (STATEFUL.test(text.replaceAll(/"[^"]*"/g, ""))) return {};
  const fields = text
    .replace(/\)\s*$/, "")
    .split(/\n {2}(?=\()/)
    .slice(1)
    .map((field) => (field.startsWith("(import") ? defineImport(field) : field))
    .map((field) =>
      field.startsWith("(func")
        ? field
        : field.replace(/\(global\.get \d+\)/, `(${/^\(global.*?([if]\d\d)/.exec(field)?.[1] ?? "i32"}.const 666)`),
    );
  const isRefused = (field) => REFERENCE.test(field) || SEVERAL_RESULTS.test(field);
  const types = cut(fields, "type", "(type (func))", isRefused);
  const globals = cut(fields, "global", "(global i32 (i32.const 0))", isRefused);
  const functions = cut(
    fields,
    "func",
    "(func unreachable)",
    (field, removed) =>
      isRefused(field) ||
      REFUSED_INSTRUCTION.test(field) ||
      /call_indirect \d/.test(field) ||
      mentions(field, /\(type (\d+)\)/g, types) ||
      mentions(field, /global\.[gs]et (\d+)/g, globals) ||
      mentions(field, /\bcall (\d+)/g, removed),
  );
  const removedExports = fields
    .filter((field) => field.startsWith("(export") && mentions(field, /\(func (\d+)\)\)$/g, functions))
    .map((field) => /"(.*)"/.exec(field)[1]);
  const laterTables = new Set(indexed(fields, "table").slice(1));
  const kept = fields.filter((field, position) => !laterTables.has(position) && !REFUSED_FIELD.test(field));
  const bytes = execFileSync("wat2wasm", ["-", "--output=-"], { input: `(module ${kept.join("\n")})`, stdio: "pipe" });
  return { bytes, removedExports: new Set(removedExports) };
}
