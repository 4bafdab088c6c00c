/** The names of the opcodes that we translate, and the features that the others belong to. */
import type { Feature } from "./refusals.js";

/** Opcodes after a prefix byte are numbered `prefix * PREFIX_SCALE + opcode`. */
export const PREFIX_SCALE = 2 ** 16;
export const MISCELLANEOUS_PREFIX = 0xfc;
const MISCELLANEOUS = MISCELLANEOUS_PREFIX * PREFIX_SCALE;

function typed(type: string, names: string): string {
  return names.replace(/\S+/g, (name) => `${type}.${name}`);
}

/** Gives consecutive opcodes, from `first`, to names that are separated by spaces. */
function numbered(first: number, ...groups: string[]): [number, string][] {
  return groups.flatMap((group) => group.split(" ")).map((name, index) => [first + index, name]);
}

const INTEGER_TESTS = "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const FLOAT_TESTS = "eq ne lt gt le ge";
const INTEGER_ARITHMETIC = "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr";
const FLOAT_ARITHMETIC = "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign";
const TRUNCATIONS = "trunc_f32_s trunc_f32_u trunc_f64_s trunc_f64_u";
const SATURATIONS = "trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u";
const CONVERSIONS = "convert_i32_s convert_i32_u convert_i64_s convert_i64_u";

export const OPCODE_NAMES: ReadonlyMap<number, string> = new Map([
  ...numbered(0x00, "unreachable nop block loop if else"),
  ...numbered(0x0b, "end br br_if br_table return call call_indirect"),
  ...numbered(0x1a, "drop select select_typed"),
  ...numbered(0x20, "local.get local.set local.tee global.get global.set table.get table.set"),
  ...numbered(0x28, "i32.load i64.load f32.load f64.load"),
  ...numbered(0x2c, typed("i32", "load8_s load8_u load16_s load16_u")),
  ...numbered(0x30, typed("i64", "load8_s load8_u load16_s load16_u load32_s load32_u")),
  ...numbered(0x36, "i32.store i64.store f32.store f64.store i32.store8 i32.store16"),
  ...numbered(0x3c, "i64.store8 i64.store16 i64.store32 memory.size memory.grow"),
  ...numbered(0x41, "i32.const i64.const f32.const f64.const"),
  ...numbered(0x45, typed("i32", INTEGER_TESTS), typed("i64", INTEGER_TESTS)),
  ...numbered(0x5b, typed("f32", FLOAT_TESTS), typed("f64", FLOAT_TESTS)),
  ...numbered(0x67, typed("i32", INTEGER_ARITHMETIC), typed("i64", INTEGER_ARITHMETIC)),
  ...numbered(0x8b, typed("f32", FLOAT_ARITHMETIC), typed("f64", FLOAT_ARITHMETIC)),
  ...numbered(0xa7, "i32.wrap_i64", typed("i32", TRUNCATIONS)),
  ...numbered(0xac, "i64.extend_i32_s i64.extend_i32_u", typed("i64", TRUNCATIONS)),
  ...numbered(0xb2, typed("f32", CONVERSIONS), "f32.demote_f64", typed("f64", CONVERSIONS), "f64.promote_f32"),
  ...numbered(0xbc, "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64"),
  ...numbered(0xc0, "i32.extend8_s i32.extend16_s i64.extend8_s i64.extend16_s i64.extend32_s"),
  ...numbered(MISCELLANEOUS, typed("i32", SATURATIONS), typed("i64", SATURATIONS)),
  ...numbered(0xd0, "ref.null ref.is_null ref.func"),
  ...numbered(MISCELLANEOUS + 8, "memory.init data.drop memory.copy memory.fill"),
  ...numbered(MISCELLANEOUS + 12, "table.init elem.drop table.copy table.grow table.size table.fill"),
]);

type Refused = readonly [Feature, string];

function refused(feature: Feature, first: number, names: string): [number, Refused][] {
  return numbered(first, names).map(([opcode, name]) => [opcode, [feature, name]]);
}

export const REFUSED_OPCODES: ReadonlyMap<number, Refused> = new Map([
  ...refused("exception handling", 0x06, "try catch throw rethrow throw_ref"),
  ...refused("tail calls", 0x12, "return_call return_call_indirect"),
  ...refused("typed function references", 0x14, "call_ref return_call_ref"),
  ...refused("exception handling", 0x18, "delegate catch_all"),
  ...refused("exception handling", 0x1f, "try_table"),
  ...refused("garbage collection", 0xd3, "ref.eq"),
  ...refused("typed function references", 0xd4, "ref.as_non_null br_on_null br_on_non_null"),
  [0xfb, ["garbage collection", "an instruction on structs or arrays"]],
  [0xfd, ["SIMD", "a vector instruction"]],
  [0xfe, ["threads", "an atomic instruction"]],
]);
