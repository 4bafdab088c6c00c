/** Directed rounding, which the host lacks: correct the nearest result by the sign of its exact error. */
import { Op } from "../isa/op.js";

/** As FCSR encodes them. */
export const enum Rounding {
  Nearest,
  TowardZero,
  Up,
  Down,
}

/** Every finite double is a whole multiple of 2^-1074. */
const SCALE_BITS = 1074n;
const scratch = new DataView(new ArrayBuffer(8));

function scaled(value: number): bigint {
  scratch.setFloat64(0, Math.abs(value));
  const bits = scratch.getBigUint64(0);
  const exponent = bits >> 52n;
  const magnitude = exponent === 0n ? bits : (BigInt.asUintN(52, bits) | (1n << 52n)) << (exponent - 1n);
  return value < 0 ? -magnitude : magnitude;
}

function signOf(value: bigint): number {
  return value === 0n ? 0 : value > 0n ? 1 : -1;
}

/** The sign of the exact result less `nearest`. Operands are finite, and a divisor is not zero. */
export function errorSign(op: Op, a: number, b: number, nearest: number): number {
  if (!Number.isFinite(nearest)) return -Math.sign(nearest);
  const [x, y, result] = [scaled(a), scaled(b), scaled(nearest)];
  if (op === Op.FpAdd) return signOf(x + y - result);
  if (op === Op.FpMul) return signOf(x * y - (result << SCALE_BITS));
  if (op === Op.FpDiv) return signOf((x << SCALE_BITS) - result * y) * Math.sign(b);
  return signOf((x << SCALE_BITS) - result * result);
}

/** `nearest`, or its neighbour in the direction of `error` if the mode rounds that way. */
export function roundDirected(nearest: number, error: number, rounding: Rounding, isDouble: boolean): number {
  const towardZero = -Math.sign(nearest);
  const direction = rounding === Rounding.Up ? 1 : rounding === Rounding.Down ? -1 : towardZero;
  if (rounding === Rounding.Nearest || error === 0 || error !== direction) return nearest;
  const step = direction === towardZero ? -1 : 1;
  if (isDouble) {
    scratch.setFloat64(0, nearest);
    scratch.setBigInt64(0, scratch.getBigInt64(0) + BigInt(step));
    return scratch.getFloat64(0);
  }
  scratch.setFloat32(0, nearest);
  scratch.setInt32(0, scratch.getInt32(0) + step);
  return scratch.getFloat32(0);
}

export function roundToInteger(value: number, rounding: Rounding): number {
  if (rounding === Rounding.TowardZero) return Math.trunc(value);
  if (rounding === Rounding.Up) return Math.ceil(value);
  if (rounding === Rounding.Down) return Math.floor(value);
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** The nearest float to a 64-bit integer, rounded once. */
export function nearestToLong(value: bigint, isDouble: boolean): number {
  if (isDouble) return Number(value);
  // Folding the low bits into a sticky bit makes a large value exact as a double, and no nearer to a tie.
  const isLarge = BigInt.asIntN(53, value) !== value;
  return Math.fround(Number(isLarge && (value & 0xfffn) !== 0n ? (value & ~0xfffn) | 0x800n : value));
}
