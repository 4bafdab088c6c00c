/** 64-bit integers as pairs of words, without branches. Division is in i64-division.ts. */
import type { Builder } from "../ir/builder.js";
import { constantOf, type Node } from "../ir/graph.js";
import { countOnes, I32_UNARY, leadingZeros, orderings, trailingZeros } from "./i32.js";
import type { Value } from "./values.js";

type Operation = (b: Builder, x: Value, y: Value) => Value;

export function extendSigned(b: Builder, word: Node): Value {
  return [word, b.op("sra", word, 31)];
}

export function extendUnsigned(b: Builder, word: Node): Value {
  return [word, b.int(0)];
}

export function selectValue(b: Builder, condition: Node, x: Value, y: Value): Value {
  return x.map((part, index) => b.select(condition, part, y[index]));
}

function bitwise(op: "and" | "or" | "xor"): Operation {
  return (b, x, y) => [b.op(op, x[0], y[0]), b.op(op, x[1], y[1])];
}

export function isZero(b: Builder, [low, high]: Value): Node {
  return b.not(b.op("or", low, high));
}

function equal(b: Builder, x: Value, y: Value): Node {
  return isZero(b, bitwise("xor")(b, x, y));
}

export function less(b: Builder, op: "slt" | "sltu", x: Value, y: Value): Node {
  if (constantOf(y[0]) === 0) return b.op(op, x[1], y[1]);
  return b.select(b.op("eq", x[1], y[1]), b.op("sltu", x[0], y[0]), b.op(op, x[1], y[1]));
}

export function add(b: Builder, x: Value, y: Value): Value {
  const low = b.op("addu", x[0], y[0]);
  return [low, b.op("addu", b.op("addu", x[1], y[1]), b.op("sltu", low, y[0]))];
}

export function subtract(b: Builder, x: Value, y: Value): Value {
  return [b.op("subu", x[0], y[0]), b.op("subu", b.op("subu", x[1], y[1]), b.op("sltu", x[0], y[0]))];
}

function isSignExtended([low, high]: Value): boolean {
  const constant = constantOf(low);
  if (constant !== undefined) return constantOf(high) === constant >> 31;
  return high.op === "sra" && high.inputs[0] === low && constantOf(high.inputs[1]) === 31;
}

export function multiply(b: Builder, x: Value, y: Value): Value {
  const low = b.op("mul", x[0], y[0]);
  if (isSignExtended(x) && isSignExtended(y)) return [low, b.op("mult", x[0], y[0])];
  const cross = b.op("addu", b.op("mul", x[0], y[1]), b.op("mul", x[1], y[0]));
  return [low, b.op("addu", b.op("multu", x[0], y[0]), cross)];
}

/** The bits of `word` that a shift by `count` modulo 32 pushes out; `op` shifts the opposite way. */
function spilled(b: Builder, op: "sll" | "srl", word: Node, count: Node): Node {
  const constant = constantOf(count);
  if (constant !== undefined) return constant & 31 ? b.op(op, word, -constant) : b.int(0);
  return b.op(op, b.op(op, word, 1), b.op("xor", count, -1));
}

function shiftLeft(b: Builder, [low, high]: Value, [count]: Value): Value {
  const shifted = b.op("sll", low, count);
  const joined = b.op("or", b.op("sll", high, count), spilled(b, "srl", low, count));
  return selectValue(b, b.op("and", count, 32), [b.int(0), shifted], [shifted, joined]);
}

export function shiftRight(b: Builder, op: "srl" | "sra", [low, high]: Value, count: Node): Value {
  const shifted = b.op(op, high, count);
  const joined = b.op("or", b.op("srl", low, count), spilled(b, "sll", high, count));
  const filler = op === "sra" ? b.op("sra", high, 31) : b.int(0);
  return selectValue(b, b.op("and", count, 32), [shifted, filler], [joined, shifted]);
}

function rotateRight(b: Builder, x: Value, count: Node): Value {
  const words = selectValue(b, b.op("and", count, 32), x.toReversed(), x);
  return words.map((word, index) => b.op("or", b.op("srl", word, count), spilled(b, "sll", words[1 - index], count)));
}

/** Counts zeros in `first`, and on into `second` if `first` has no ones. */
function zeros(b: Builder, count: typeof leadingZeros, first: Node, second: Node): Value {
  return extendUnsigned(b, b.select(first, count(b, first), b.op("addu", count(b, second), 32)));
}

export const I64_UNARY: Readonly<Record<string, (b: Builder, x: Value) => Value>> = {
  eqz: (b, x) => [isZero(b, x)],
  clz: (b, [low, high]) => zeros(b, leadingZeros, high, low),
  ctz: (b, [low, high]) => zeros(b, trailingZeros, low, high),
  popcnt: (b, [low, high]) => extendUnsigned(b, b.op("addu", countOnes(b, low), countOnes(b, high))),
  extend8_s: (b, [low]) => extendSigned(b, I32_UNARY.extend8_s(b, low)),
  extend16_s: (b, [low]) => extendSigned(b, I32_UNARY.extend16_s(b, low)),
  extend32_s: (b, [low]) => extendSigned(b, low),
};

export const I64_TESTS: Readonly<Record<string, (b: Builder, x: Value, y: Value) => Node>> = {
  eq: equal,
  ne: (b, x, y) => b.not(equal(b, x, y)),
  ...orderings<Value>("_s", (b, x, y) => less(b, "slt", x, y)),
  ...orderings<Value>("_u", (b, x, y) => less(b, "sltu", x, y)),
};

export const I64_BINARY: Readonly<Record<string, Operation>> = {
  add,
  sub: subtract,
  mul: multiply,
  and: bitwise("and"),
  or: bitwise("or"),
  xor: bitwise("xor"),
  shl: shiftLeft,
  shr_s: (b, x, [count]) => shiftRight(b, "sra", x, count),
  shr_u: (b, x, [count]) => shiftRight(b, "srl", x, count),
  rotr: (b, x, [count]) => rotateRight(b, x, count),
  rotl: (b, x, [count]) => rotateRight(b, x, b.op("subu", 0, count)),
};
