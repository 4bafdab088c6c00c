/** Floating-point arithmetic. It relies on the FPU's IEEE 754-2008 treatment of NaNs. */
import type { Builder } from "../ir/builder.js";
import { type Node, Type } from "../ir/graph.js";
import { MIN_I32 } from "./i32.js";
import { floatFromWords, wordsOfFloat } from "./values.js";

type Unary = (b: Builder, x: Node) => Node;
type Binary = (b: Builder, x: Node, y: Node) => Node;

export function formatOf(type: Type): string {
  return type === Type.Single ? "s" : "d";
}

export function floatConstant({ graph }: Builder, type: Type, value: number): Node {
  const [low, high] = new Int32Array((type === Type.Single ? Float32Array.of(value) : Float64Array.of(value)).buffer);
  return graph.constant(type, low, high);
}

export function arithmetic(b: Builder, op: string, ...inputs: Node[]): Node {
  return b.pure(`${op}.${formatOf(inputs[0].type)}`, inputs[0].type, ...inputs);
}

export function compare(b: Builder, condition: "eq" | "olt" | "ole" | "un", x: Node, y: Node): Node {
  return b.pure(`c.${condition}.${formatOf(x.type)}`, Type.Int, x, y);
}

function signWord(b: Builder, x: Node): Node {
  return wordsOfFloat(b, x).at(-1) as Node;
}

function copySign(b: Builder, x: Node, y: Node): Node {
  const word = b.op("or", b.op("and", signWord(b, x), ~MIN_I32), b.op("and", signWord(b, y), MIN_I32));
  return floatFromWords(b, wordsOfFloat(b, x).with(-1, word));
}

/** Of two zeros the negative one is the smaller; a NaN on either side gives NaN. */
function extreme(b: Builder, x: Node, y: Node, whenLess: Node, otherwise: Node): Node {
  const ofEqual = b.select(b.op("slt", signWord(b, x), 0), whenLess, otherwise);
  const ordered = b.select(compare(b, "olt", x, y), whenLess, b.select(compare(b, "eq", x, y), ofEqual, otherwise));
  return b.select(compare(b, "un", x, y), arithmetic(b, "add", x, y), ordered);
}

/** Rounds through a 64-bit integer. From 2^52 up every float is whole already, and adding zero quiets a NaN. */
function rounding(mode: "round" | "trunc" | "ceil" | "floor"): Unary {
  return (b, x) => {
    const format = formatOf(x.type);
    const whole = b.pure(`cvt.${format}.l`, x.type, b.pure(`${mode}.l.${format}`, Type.Double, x));
    const mayHaveFraction = compare(b, "olt", arithmetic(b, "abs", x), floatConstant(b, x.type, 2 ** 52));
    return b.select(mayHaveFraction, copySign(b, whole, x), arithmetic(b, "add", x, floatConstant(b, x.type, 0)));
  };
}

function plain(op: string): Unary & Binary {
  return (b: Builder, ...inputs: Node[]) => arithmetic(b, op, ...inputs);
}

export const FLOAT_UNARY: Readonly<Record<string, Unary>> = {
  abs: plain("abs"),
  neg: plain("neg"),
  sqrt: plain("sqrt"),
  ceil: rounding("ceil"),
  floor: rounding("floor"),
  trunc: rounding("trunc"),
  nearest: rounding("round"),
};

export const FLOAT_BINARY: Readonly<Record<string, Binary>> = {
  eq: (b, x, y) => compare(b, "eq", x, y),
  ne: (b, x, y) => b.not(compare(b, "eq", x, y)),
  lt: (b, x, y) => compare(b, "olt", x, y),
  gt: (b, x, y) => compare(b, "olt", y, x),
  le: (b, x, y) => compare(b, "ole", x, y),
  ge: (b, x, y) => compare(b, "ole", y, x),
  add: plain("add"),
  sub: plain("sub"),
  mul: plain("mul"),
  div: plain("div"),
  min: (b, x, y) => extreme(b, x, y, x, y),
  max: (b, x, y) => extreme(b, x, y, y, x),
  copysign: copySign,
};
