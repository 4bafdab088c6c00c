import type { Builder } from "../ir/builder.js";
import { type Node, Type } from "../ir/graph.js";
import type { Instruction, ValueType } from "../wasm/module.js";

/** A WebAssembly value: the low and the high word of an i64, or one node of any other type. A null reference is 0. */
export type Value = readonly Node[];

export const PART_TYPES: Readonly<Record<ValueType, readonly Type[]>> = {
  i32: [Type.Int],
  i64: [Type.Int, Type.Int],
  f32: [Type.Single],
  f64: [Type.Double],
  funcref: [Type.Int],
  externref: [Type.Int],
};

export function partTypes(types: readonly ValueType[]): Type[] {
  return types.flatMap((type) => PART_TYPES[type]);
}

/** Groups nodes into values of these types. */
export function valuesOf(types: readonly ValueType[], nodes: readonly Node[]): Value[] {
  const rest = [...nodes];
  return types.map((type) => rest.splice(0, PART_TYPES[type].length));
}

export function constantValue({ graph }: Builder, type: ValueType, { immediate, high = 0 }: Instruction): Value {
  if (type === "f64") return [graph.constant(Type.Double, immediate, high)];
  return PART_TYPES[type].map((part, index) => graph.constant(part, index === 0 ? immediate : high));
}

/** The float whose bits are in one word, or in a low and a high word. */
export function floatFromWords(b: Builder, words: Value): Node {
  return words.length === 1 ? b.pure("mtc1", Type.Single, words[0]) : b.pure("pair", Type.Double, ...words);
}

export function wordsOfFloat(b: Builder, float: Node): Value {
  const low = b.pure("mfc1", Type.Int, float);
  return float.type === Type.Single ? [low] : [low, b.pure("mfhc1", Type.Int, float)];
}
