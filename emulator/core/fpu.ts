/** The floating-point instructions. ELF programs get legacy MIPS NaNs; translated WebAssembly gets IEEE 754-2008 ones. */
import { FpFormat, Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import type { Context } from "./context.js";
import { errorSign, nearestToLong, Rounding, roundDirected, roundToInteger } from "./fp-rounding.js";
import { awaitsOnlyUnderflow, FpException, readControl, roundingOf, signal, writeControl } from "./fp-status.js";

/** Bits of a comparison's function field. */
export const enum Comparison {
  Unordered = 1,
  Equal = 2,
  Less = 4,
  Signalling = 8,
}

/** The function fields of cvt.w and cvt.l have this bit; the others name a rounding mode. */
export const USES_CURRENT_ROUNDING = 32;
const SIGN_BIT = 1 << 31;
const MIN_NORMAL_DOUBLE = 2 ** -1022;
const MIN_NORMAL_SINGLE = 2 ** -126;

/** Those of the instruction being carried out. */
let exceptions = 0;

/** For movf and movt: whether the condition code that `word` names has the value that it asks for. */
function isConditionMet(registers: Int32Array, word: number): boolean {
  return ((registers[Register.FpConditions] >> ((word >> 18) & 7)) & 1) === ((word >> 16) & 1);
}

export function executeFpu(context: Context, index: number): void {
  const { registers } = context;
  const { op, d, s, t, immediate, isDouble, word } = context.code.operationAt(index);
  exceptions = 0;
  if (op === Op.Cfc1) registers[d] = readControl(registers, (word >> 11) & 31);
  else if (op === Op.Ctc1) writeControl(registers, (word >> 11) & 31, registers[s]);
  else if (op < Op.FpCompare) move(registers, op, word, d, s, registers[t], isDouble);
  else {
    if (op === Op.FpCompare) compare(context, word, read(context, s, isDouble), read(context, t, isDouble));
    else if (op >= Op.FpToWord) convertToInteger(context, word, d, read(context, s, isDouble), op === Op.FpToLong);
    else if (op >= Op.FpToSingle) convertToFloat(context, (word >> 21) & 31, d, s, op === Op.FpToDouble);
    else calculate(context, op, d, s, t, immediate, isDouble);
    const needsSignal = exceptions !== 0 || registers[Register.FpCareful] !== 0;
    if (needsSignal && !signal(registers, exceptions)) context.pauseForFault(index, "floating-point exception");
  }
}

function move(
  registers: Int32Array,
  op: Op,
  word: number,
  d: number,
  s: number,
  test: number,
  isDouble: boolean,
): void {
  if ((op === Op.FpMovf || op === Op.FpMovt) && !isConditionMet(registers, word)) return;
  if ((op === Op.FpMovz && test !== 0) || (op === Op.FpMovn && test === 0)) return;
  const high = isDouble ? 1 : 0;
  registers[d] = registers[s];
  registers[d + high] = registers[s + high];
  if (op === Op.FpAbs) registers[d + high] &= ~SIGN_BIT;
  if (op === Op.FpNeg) registers[d + high] ^= SIGN_BIT;
}

function read(context: Context, register: number, isDouble: boolean): number {
  const value = isDouble ? context.doubles[register >> 1] : context.singles[register];
  if (Number.isNaN(value)) {
    const topFractionBit = isDouble
      ? (context.registers[register + 1] >> 19) & 1
      : (context.registers[register] >> 22) & 1;
    const isSignalling = (topFractionBit === 1) === (context.program.format === "elf");
    if (isSignalling) exceptions |= FpException.Invalid;
  }
  return value;
}

/** Every NaN becomes the default one. */
function write(context: Context, register: number, value: number, isDouble: boolean): void {
  if (!Number.isNaN(value)) {
    if (isDouble) context.doubles[register >> 1] = value;
    else context.singles[register] = value;
    return;
  }
  const isLegacy = context.program.format === "elf";
  if (isDouble) {
    context.registers[register] = isLegacy ? -1 : 0;
    context.registers[register + 1] = isLegacy ? 0x7ff7ffff : 0x7ff80000;
  } else context.registers[register] = isLegacy ? 0x7fbfffff : 0x7fc00000;
}

function compare({ registers }: Context, word: number, a: number, b: number): void {
  const relation = a < b ? Comparison.Less : a === b ? Comparison.Equal : a > b ? 0 : Comparison.Unordered;
  if (relation === Comparison.Unordered && word & Comparison.Signalling) exceptions |= FpException.Invalid;
  const bit = 1 << ((word >> 8) & 7);
  registers[Register.FpConditions] = (registers[Register.FpConditions] & ~bit) | (word & relation ? bit : 0);
}

function calculate(context: Context, op: Op, d: number, s: number, t: number, u: number, isDouble: boolean): void {
  const { registers } = context;
  const a = read(context, s, isDouble);
  const isUnary = op >= Op.FpSqrt && op <= Op.FpRsqrt;
  const b = isUnary ? 0 : read(context, t, isDouble);
  let result: number;
  if (op === Op.FpSub) result = operate(registers, Op.FpAdd, a, -b, isDouble);
  else if (op <= Op.FpSqrt) result = operate(registers, op, a, b, isDouble);
  else if (isUnary) {
    const divisor = op === Op.FpRecip ? a : operate(registers, Op.FpSqrt, a, 0, isDouble);
    result = operate(registers, Op.FpDiv, 1, divisor, isDouble);
  } else {
    // In MIPS32r2 the product is rounded before the sum.
    const product = operate(registers, Op.FpMul, b, read(context, u, isDouble), isDouble);
    result = operate(registers, Op.FpAdd, product, op === Op.FpMadd || op === Op.FpNmadd ? a : -a, isDouble);
  }
  write(context, d, result, isDouble);
  if (op >= Op.FpNmadd) registers[isDouble ? d + 1 : d] ^= SIGN_BIT;
}

/** One rounded addition, multiplication, division or square root. */
function operate(registers: Int32Array, op: Op, a: number, b: number, isDouble: boolean): number {
  const wide = op === Op.FpAdd ? a + b : op === Op.FpMul ? a * b : op === Op.FpDiv ? a / b : Math.sqrt(a);
  const nearest = isDouble ? wide : Math.fround(wide);
  if (Number.isFinite(nearest) && registers[Register.FpCareful] === 0) return nearest;
  // Finding the exact error is slow. No result of either width above this bound is tiny.
  if (Number.isFinite(nearest) && Math.abs(nearest) > MIN_NORMAL_SINGLE && awaitsOnlyUnderflow(registers))
    return nearest;
  if (Number.isNaN(nearest) && !Number.isNaN(a) && !Number.isNaN(b)) exceptions |= FpException.Invalid;
  if (Number.isNaN(nearest) || !Number.isFinite(a) || !Number.isFinite(b)) return nearest;
  if (op === Op.FpDiv && b === 0) {
    exceptions |= FpException.DivisionByZero;
    return nearest;
  }
  // Rounding down, a sum of zero is negative unless both terms are positive zeros.
  if (op === Op.FpAdd && wide === 0 && roundingOf(registers) === Rounding.Down) return -(-a - b);
  return round(registers, nearest, errorSign(op, a, b, nearest), isDouble);
}

function round(registers: Int32Array, nearest: number, error: number, isDouble: boolean): number {
  if (error === 0) return nearest;
  const result = roundDirected(nearest, error, roundingOf(registers), isDouble);
  exceptions |= FpException.Inexact;
  if (!Number.isFinite(nearest) || !Number.isFinite(result)) exceptions |= FpException.Overflow;
  if (Math.abs(result) < (isDouble ? MIN_NORMAL_DOUBLE : MIN_NORMAL_SINGLE)) exceptions |= FpException.Underflow;
  return result;
}

function convertToFloat(context: Context, format: FpFormat, d: number, s: number, toDouble: boolean): void {
  const { registers } = context;
  let exact: number | bigint;
  if (format === FpFormat.Long) exact = (BigInt(registers[s + 1]) << 32n) | BigInt(registers[s] >>> 0);
  else exact = format === FpFormat.Word ? registers[s] : read(context, s, format === FpFormat.Double);
  const nearest = typeof exact === "bigint" ? nearestToLong(exact, toDouble) : toDouble ? exact : Math.fround(exact);
  const isOrdinary = Number.isFinite(nearest) && registers[Register.FpCareful] === 0;
  const error = exact > nearest ? 1 : exact < nearest ? -1 : 0;
  write(context, d, isOrdinary ? nearest : round(registers, nearest, error, toDouble), toDouble);
}

function convertToInteger({ registers }: Context, word: number, d: number, value: number, toLong: boolean): void {
  const integer = roundToInteger(value, word & USES_CURRENT_ROUNDING ? roundingOf(registers) : word & 3);
  const bound = toLong ? 2 ** 63 : 2 ** 31;
  const fits = integer >= -bound && integer < bound;
  if (!fits) exceptions |= FpException.Invalid;
  else if (integer !== value && registers[Register.FpCareful] !== 0) exceptions |= FpException.Inexact;
  if (toLong) {
    registers[d] = fits ? integer : -1;
    registers[d + 1] = fits ? Math.floor(integer / 2 ** 32) : ~SIGN_BIT;
  } else registers[d] = fits ? integer : ~SIGN_BIT;
}
