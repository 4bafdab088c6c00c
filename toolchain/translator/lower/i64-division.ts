/** 64-bit division, as routines that a program gets only if it calls them. */
import { Builder } from "../ir/builder.js";
import { type Graph, type Node, type Routine, Type } from "../ir/graph.js";
import { Trap } from "../traps.js";
import { truncate, unsignedToFloat } from "./conversions.js";
import { arithmetic, floatConstant } from "./float.js";
import { MIN_I32 } from "./i32.js";
import { add, extendUnsigned, isZero, less, multiply, selectValue, subtract } from "./i64.js";
import { partTypes, type Value } from "./values.js";

/** Outweighs the four roundings in an estimate of a quotient, so that the estimate is never too large. */
const UNDERESTIMATE = 1 - 2 ** -50;

/**
 * The FPU estimates the quotient to 49 bits, then what remains of it to within one; a comparison settles that.
 * Gives the quotient and the remainder.
 */
function divideUnsigned(b: Builder, dividend: Value, divisor: Value): [Value, Value] {
  const scale = floatConstant(b, Type.Double, UNDERESTIMATE);
  const reciprocal = arithmetic(b, "div", scale, unsignedToFloat(b, Type.Double, divisor));
  let quotient = extendUnsigned(b, b.int(0));
  let remainder = dividend;
  for (const bits of [64, 32] as const) {
    const estimate = arithmetic(b, "mul", unsignedToFloat(b, Type.Double, remainder), reciprocal);
    const [low, high = b.int(0)] = truncate(b, estimate, { bits, signed: bits === 32 });
    quotient = add(b, [low, high], quotient);
    remainder = subtract(b, remainder, multiply(b, [low, high], divisor));
  }
  const isShort = b.not(less(b, "sltu", remainder, divisor));
  return [
    add(b, quotient, extendUnsigned(b, isShort)),
    selectValue(b, isShort, subtract(b, remainder, divisor), remainder),
  ];
}

/** Negates `x` if the top bit of `signWord` is set. */
function applySign(b: Builder, x: Value, signWord: Node): Value {
  const mask = b.op("sra", signWord, 31);
  const flipped = x.map((word) => b.op("xor", word, mask));
  return subtract(b, flipped, [mask, mask]);
}

function buildDivision(wantsQuotient: boolean, signed: boolean): Graph {
  const b = new Builder(partTypes(["i64", "i64"]));
  const [x, y] = [b.graph.parameters.slice(0, 2), b.graph.parameters.slice(2)];
  b.trapIf(isZero(b, y), Trap.DivideByZero);
  // The hardware divides if both fit in a word.
  b.when(b.not(b.op("or", x[1], y[1])), () => b.return([b.op(wantsQuotient ? "divu" : "remu", x[0], y[0]), 0]));
  if (!signed) return b.return(divideUnsigned(b, x, y)[wantsQuotient ? 0 : 1]);
  const [quotient, remainder] = divideUnsigned(b, applySign(b, x, x[1]), applySign(b, y, y[1]));
  if (!wantsQuotient) return b.return(applySign(b, remainder, x[1]));
  const sign = b.op("xor", x[1], y[1]);
  // Only the least number over -1 gives a positive quotient with its top bit set.
  b.trapIf(b.op("and", b.op("and", quotient[1], MIN_I32), b.op("xor", sign, -1)), Trap.IntegerOverflow);
  return b.return(applySign(b, quotient, sign));
}

export const I64_DIVISIONS: Readonly<Record<string, Routine>> = {
  div_s: { name: "i64.div_s", build: () => buildDivision(true, true) },
  div_u: { name: "i64.div_u", build: () => buildDivision(true, false) },
  rem_s: { name: "i64.rem_s", build: () => buildDivision(false, true) },
  rem_u: { name: "i64.rem_u", build: () => buildDivision(false, false) },
};
