/** Conversions between the four value types. */
import type { Builder } from "../ir/builder.js";
import { type Node, Type } from "../ir/graph.js";
import { Trap } from "../traps.js";
import type { ValueType } from "../wasm/module.js";
import { arithmetic, compare, floatConstant, formatOf } from "./float.js";
import { MIN_I32 } from "./i32.js";
import { extendSigned, extendUnsigned, selectValue, shiftRight } from "./i64.js";
import { floatFromWords, PART_TYPES, type Value, wordsOfFloat } from "./values.js";

function signedToFloat(b: Builder, type: Type, x: Value): Node {
  return b.pure(`cvt.${formatOf(type)}.${x.length === 1 ? "w" : "l"}`, type, floatFromWords(b, x));
}

export function unsignedToFloat(b: Builder, type: Type, x: Value): Node {
  if (x.length === 1) return signedToFloat(b, type, extendUnsigned(b, x[0]));
  // Halve what would be read as negative. The bit shifted out must still count in the rounding.
  const isLarge = b.op("slt", x[1], 0);
  const [low, high] = shiftRight(b, "srl", x, b.int(1));
  const float = signedToFloat(b, type, selectValue(b, isLarge, [b.op("or", low, b.op("and", x[0], 1)), high], x));
  return b.select(isLarge, arithmetic(b, "add", float, float), float);
}

interface IntegerRange {
  readonly bits: 32 | 64;
  readonly signed: boolean;
}

/** Correct only for a float whose whole part is in range. */
export function truncate(b: Builder, x: Node, { bits, signed }: IntegerRange): Value {
  const format = formatOf(x.type);
  if (bits === 32 && signed) return wordsOfFloat(b, b.pure(`trunc.w.${format}`, Type.Single, x));
  const toLong = (float: Node): Value => wordsOfFloat(b, b.pure(`trunc.l.${format}`, Type.Double, float));
  if (bits === 32 || signed) return toLong(x).slice(0, bits / 32);
  const half = floatConstant(b, x.type, 2 ** 63);
  const isLarge = compare(b, "ole", half, x);
  const [low, high] = toLong(b.select(isLarge, arithmetic(b, "sub", x, half), x));
  return [low, b.select(isLarge, b.op("xor", high, MIN_I32), high)];
}

/** Two conditions, both false for a NaN: the whole part of `x` is not too small, and not too large. */
function rangeTests(b: Builder, x: Node, { bits, signed }: IntegerRange): [Node, Node] {
  const end = 2 ** (signed ? bits - 1 : bits);
  const start = signed ? -end : 0;
  // Whether the float type can hold `start - 1` exactly. If not, no float lies between that and `start`.
  const hasRoomForFraction = start === 0 || (bits === 32 && x.type === Type.Double);
  const notTooSmall = hasRoomForFraction
    ? compare(b, "olt", floatConstant(b, x.type, start - 1), x)
    : compare(b, "ole", floatConstant(b, x.type, start), x);
  return [notTooSmall, compare(b, "olt", x, floatConstant(b, x.type, end))];
}

function truncateOrTrap(b: Builder, x: Node, range: IntegerRange): Value {
  b.trapIf(compare(b, "un", x, x), Trap.InvalidConversion);
  for (const test of rangeTests(b, x, range)) b.trapIf(b.not(test), Trap.IntegerOverflow);
  return truncate(b, x, range);
}

function truncateAndSaturate(b: Builder, x: Node, range: IntegerRange): Value {
  const [notTooSmall, notTooLarge] = rangeTests(b, x, range);
  const isNan = compare(b, "un", x, x);
  return truncate(b, x, range).map((word, index, words) => {
    const min = range.signed && index === words.length - 1 ? MIN_I32 : 0;
    const clamped = b.select(notTooSmall, b.select(notTooLarge, word, ~min), min);
    return min === 0 ? clamped : b.select(isNan, 0, clamped);
  });
}

/** `operation` is the part of an instruction's name after the dot, such as "trunc_sat_f32_u". */
export function convert(b: Builder, to: ValueType, operation: string, x: Value): Value {
  const signed = operation.endsWith("_s");
  const [type] = PART_TYPES[to];
  const range: IntegerRange = { bits: to === "i32" ? 32 : 64, signed };
  switch (operation.replace(/_[if]\d\d.*/, "")) {
    case "wrap":
      return [x[0]];
    case "extend":
      return (signed ? extendSigned : extendUnsigned)(b, x[0]);
    case "trunc":
      return truncateOrTrap(b, x[0], range);
    case "trunc_sat":
      return truncateAndSaturate(b, x[0], range);
    case "convert":
      return [(signed ? signedToFloat : unsignedToFloat)(b, type, x)];
    case "reinterpret":
      return type === Type.Int ? wordsOfFloat(b, x[0]) : [floatFromWords(b, x)];
    default:
      return [b.pure(`cvt.${formatOf(type)}.${formatOf(x[0].type)}`, type, x[0])];
  }
}
