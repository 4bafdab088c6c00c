import { OPCODE_NAMES } from "#toolchain/translator/wasm/opcodes";

const NAMES = [...OPCODE_NAMES.values()].filter((name) => /^[if]\d\d\.(?!const)/.test(name));
export const LOADS = NAMES.filter((name) => name.includes(".load"));
export const STORES = NAMES.filter((name) => name.includes(".store"));

/** Each numeric instruction with its types, which follow from its name. */
export const OPERATORS = NAMES.filter((name) => !/load|store/.test(name)).map((name) => {
  const [type, operation] = name.split(".");
  const source = /_([if]\d\d)/.exec(operation)?.[1];
  const isUnary = source || /^(eqz|clz|ctz|popcnt|extend.*|abs|neg|ceil|floor|trunc|nearest|sqrt)$/.test(operation);
  const result = /^(eqz?|ne|[lg][te](_.)?)$/.test(operation) ? "i32" : type;
  return { name, result, parameters: isUnary ? [source ?? type] : [type, type] };
});
