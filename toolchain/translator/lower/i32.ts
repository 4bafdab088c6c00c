import type { Builder } from "../ir/builder.js";
import { exactLog2, type IntegerOp } from "../ir/expressions.js";
import { constantOf, type Node, Type } from "../ir/graph.js";
import { Trap } from "../traps.js";

export const MIN_I32 = -0x80000000;

type Operation = (b: Builder, x: Node, y: Node) => Node;

/** The four ordering tests of one signedness follow from "less than". */
export function orderings<Operand>(
  suffix: string,
  less: (b: Builder, x: Operand, y: Operand) => Node,
): Record<string, typeof less> {
  return {
    [`lt${suffix}`]: less,
    [`gt${suffix}`]: (b, x, y) => less(b, y, x),
    [`le${suffix}`]: (b, x, y) => b.not(less(b, y, x)),
    [`ge${suffix}`]: (b, x, y) => b.not(less(b, x, y)),
  };
}

export function leadingZeros(b: Builder, x: Node): Node {
  return b.pure("clz", Type.Int, x);
}

export function trailingZeros(b: Builder, x: Node): Node {
  const below = b.op("and", b.op("addu", x, -1), b.op("xor", x, -1));
  return b.op("subu", 32, leadingZeros(b, below));
}

/** Sums the bits in pairs, nibbles and bytes; the multiplication then adds the four bytes up. */
export function countOnes(b: Builder, x: Node): Node {
  const pairs = b.op("subu", x, b.op("and", b.op("srl", x, 1), 0x55555555));
  const nibbles = b.op("addu", b.op("and", pairs, 0x33333333), b.op("and", b.op("srl", pairs, 2), 0x33333333));
  const bytes = b.op("and", b.op("addu", nibbles, b.op("srl", nibbles, 4)), 0x0f0f0f0f);
  return b.op("srl", b.op("mul", bytes, 0x01010101), 24);
}

function plain(op: IntegerOp): Operation {
  return (b, x, y) => b.op(op, x, y);
}

/** Divides by a constant above 1, by shifting or by multiplying with its reciprocal rounded up. */
function quotientByConstant(b: Builder, x: Node, divisor: number, signed: boolean): Node {
  const bits = 32 - Math.clz32(divisor - 1);
  if (exactLog2(divisor) !== undefined) {
    if (!signed) return b.op("srl", x, bits);
    // A shift rounds down, so a negative dividend first gains the divisor less one.
    const bias = b.op("srl", bits === 1 ? x : b.op("sra", x, 31), 32 - bits);
    return b.op("sra", b.op("addu", x, bias), bits);
  }
  // The reciprocal is one bit too wide for the multiplier; adding the dividend supplies that bit.
  const reciprocal = Number(BigInt.asIntN(32, (1n << BigInt(bits + (signed ? 31 : 32))) / BigInt(divisor) + 1n));
  const high = b.op(signed ? "mult" : "multu", x, reciprocal);
  if (signed) return b.op("subu", b.op("sra", b.op("addu", high, x), bits - 1), b.op("sra", x, 31));
  return b.op("srl", b.op("addu", b.op("srl", b.op("subu", x, high), 1), high), bits - 1);
}

function division(op: "div" | "divu" | "rem" | "remu"): Operation {
  return (b, x, y) => {
    b.trapIf(b.not(y), Trap.DivideByZero);
    const divisor = constantOf(y);
    if (op === "div" && (divisor ?? -1) === -1) {
      b.trapIf(b.not(b.op("or", b.op("xor", x, MIN_I32), b.op("addu", y, 1))), Trap.IntegerOverflow);
    }
    if (divisor === undefined || divisor < 2) return b.op(op, x, y);
    if (op === "remu" && exactLog2(divisor) !== undefined) return b.op("and", x, divisor - 1);
    const quotient = quotientByConstant(b, x, divisor, !op.endsWith("u"));
    return op.startsWith("div") ? quotient : b.op("subu", x, b.op("mul", quotient, y));
  };
}

export const I32_UNARY: Readonly<Record<string, (b: Builder, x: Node) => Node>> = {
  eqz: (b, x) => b.not(x),
  clz: leadingZeros,
  ctz: trailingZeros,
  popcnt: countOnes,
  extend8_s: (b, x) => b.pure("seb", Type.Int, x),
  extend16_s: (b, x) => b.pure("seh", Type.Int, x),
};

export const I32_BINARY: Readonly<Record<string, Operation>> = {
  eq: plain("eq"),
  ne: (b, x, y) => b.not(b.op("eq", x, y)),
  ...orderings("_s", plain("slt")),
  ...orderings("_u", plain("sltu")),
  add: plain("addu"),
  sub: plain("subu"),
  mul: plain("mul"),
  div_s: division("div"),
  div_u: division("divu"),
  rem_s: division("rem"),
  rem_u: division("remu"),
  and: plain("and"),
  or: plain("or"),
  xor: plain("xor"),
  shl: plain("sll"),
  shr_s: plain("sra"),
  shr_u: plain("srl"),
  rotr: plain("rotr"),
  rotl: (b, x, y) => b.op("rotr", x, b.op("subu", 0, y)),
};
