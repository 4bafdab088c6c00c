import type { Builder } from "../ir/builder.js";
import type { ValueType } from "../wasm/module.js";
import { convert } from "./conversions.js";
import { FLOAT_BINARY, FLOAT_UNARY } from "./float.js";
import { I32_BINARY, I32_UNARY } from "./i32.js";
import { I64_BINARY, I64_TESTS, I64_UNARY } from "./i64.js";
import { I64_DIVISIONS } from "./i64-division.js";
import { PART_TYPES, type Value } from "./values.js";

function lowerI64(b: Builder, operation: string, pop: () => Value): Value {
  if (operation in I64_UNARY) return I64_UNARY[operation](b, pop());
  const [y, x] = [pop(), pop()];
  if (operation in I64_TESTS) return [I64_TESTS[operation](b, x, y)];
  if (operation in I64_BINARY) return I64_BINARY[operation](b, x, y);
  return b.call({ kind: "direct", routine: I64_DIVISIONS[operation] }, [...x, ...y], PART_TYPES.i64);
}

/** Lowers the instruction `type.operation`, which takes its operands through `pop`. */
export function lowerNumeric(b: Builder, type: ValueType, operation: string, pop: () => Value): Value {
  if (/_[if]\d\d/.test(operation)) return convert(b, type, operation, pop());
  if (type === "i64") return lowerI64(b, operation, pop);
  const [unary, binary] = type === "i32" ? [I32_UNARY, I32_BINARY] : [FLOAT_UNARY, FLOAT_BINARY];
  const [last] = pop();
  return [operation in unary ? unary[operation](b, last) : binary[operation](b, pop()[0], last)];
}
