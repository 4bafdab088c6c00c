/** Loads and stores of values, in linear memory or in the data area. */
import { MAX_ACCESS_OFFSET } from "../address-map.js";
import type { Builder } from "../ir/builder.js";
import { constantOf, type Node, Role, Type } from "../ir/graph.js";
import { Trap } from "../traps.js";
import type { ValueType } from "../wasm/module.js";
import { extendSigned, extendUnsigned } from "./i64.js";
import { PART_TYPES, type Value } from "./values.js";

export interface Address {
  readonly base: Node;
  readonly offset: number;
}

export const LOADS = { [Type.Int]: "lw", [Type.Single]: "lwc1", [Type.Double]: "ldc1" };
export const STORES = { [Type.Int]: "sw", [Type.Single]: "swc1", [Type.Double]: "sdc1" };
const NARROW: Readonly<Record<string, string>> = {
  load8_s: "lb",
  load8_u: "lbu",
  load16_s: "lh",
  load16_u: "lhu",
  load32_s: "lw",
  load32_u: "lw",
  store8: "sb",
  store16: "sh",
  store32: "sw",
};

/** The part of a large offset that stays in the instruction. */
const NEAR_OFFSET_MASK = 0x3fff;

/** Makes sure that an access of `type` at `pointer + offset` either is in bounds or faults. */
export function checkedAddress(
  b: Builder,
  reservedBytes: number,
  type: ValueType,
  pointer: Node,
  offset: number,
): Address {
  const constant = constantOf(pointer);
  if (constant === undefined && offset <= MAX_ACCESS_OFFSET) {
    b.emit(Role.BoundsCheck, "check", Type.Int, [pointer], type === "i64" ? offset + 4 : offset);
    return { base: pointer, offset };
  }
  // The guard catches small offsets only. So the far part joins the base, after a check that the sum cannot wrap.
  const [base, total] = constant === undefined ? [pointer, offset] : [b.int(0), (constant >>> 0) + offset];
  const near = total <= MAX_ACCESS_OFFSET ? total : total & NEAR_OFFSET_MASK;
  b.trapIf(b.not(b.op("sltu", base, Math.max(0, reservedBytes - (total - near)))), Trap.OutOfBounds);
  return { base: b.op("addu", base, total - near), offset: near };
}

/** `operation` is "load" or a narrower one, such as "load8_s". */
export function loadValue(b: Builder, type: ValueType, { base, offset }: Address, operation = "load"): Value {
  if (operation === "load") return PART_TYPES[type].map((part, i) => b.load(LOADS[part], part, base, offset + 4 * i));
  const word = b.load(NARROW[operation], Type.Int, base, offset);
  return type === "i32" ? [word] : (operation.endsWith("_s") ? extendSigned : extendUnsigned)(b, word);
}

export function storeValue(b: Builder, value: Value, { base, offset }: Address, operation = "store"): void {
  // The high word goes first, so that an i64 that is partly out of bounds stores nothing.
  if (operation === "store" && value.length === 2) b.store("sw", base, offset + 4, value[1]);
  b.store(NARROW[operation] ?? STORES[value[0].type], base, offset, value[0]);
}

/** Traps unless `count` units from each of `starts` lie within `size` units. */
export function checkRanges(b: Builder, size: Node, starts: readonly Node[], count: Node, trap: Trap): void {
  b.trapIf(b.op("sltu", size, count), trap);
  const lastStart = b.op("subu", size, count);
  for (const start of starts) b.trapIf(b.op("sltu", lastStart, start), trap);
}
