/**
 * The commonest floating point, for finite results in the default rounding mode, as in jit/emit-fpu.ts. It saves a call to
 * the host's fpu.ts, which has every case.
 */
import { Decoded } from "../../isa/decoded";
import { FpFormat, Op } from "../../isa/op";
import { Register } from "../../isa/registers";
import { Block } from "../../memory/block";
import { Context } from "./context";

function readFloat(context: Context, register: u32, isDouble: bool): f64 {
  const address = context.base + Block.Registers + (register << 2);
  return isDouble ? load<f64>(address) : f64(load<f32>(address));
}

/** Returns false, having done nothing, for any other case. */
export function executePlainFp(context: Context, decoded: usize, word: u32): bool {
  const op: Op = load<u8>(decoded, Decoded.Op);
  const isMultiplyAdd = op === Op.FpMadd || op === Op.FpMsub;
  if (!(isMultiplyAdd || (op >= Op.FpAdd && op <= Op.FpDiv)) || context.read(Register.FpCareful) !== 0) return false;
  // A multiply-add has its format in its last bit.
  const isDouble = isMultiplyAdd ? bool(word & 1) : ((word >> 21) & 31) === FpFormat.Double;
  const a = readFloat(context, load<u8>(decoded, Decoded.S), isDouble);
  const b = readFloat(context, load<u8>(decoded, Decoded.T), isDouble);
  let result: f64;
  if (isMultiplyAdd) {
    const product = b * readFloat(context, load<u32>(decoded, Decoded.Immediate), isDouble);
    result = (isDouble ? product : f64(f32(product))) + (op === Op.FpMadd ? a : -a);
  } else result = op === Op.FpAdd ? a + b : op === Op.FpSub ? a - b : op === Op.FpMul ? a * b : a / b;
  if (!(abs(result) <= (isDouble ? f64.MAX_VALUE : f64(f32.MAX_VALUE)))) return false;
  const address = context.base + Block.Registers + (u32(load<u8>(decoded, Decoded.D)) << 2);
  if (isDouble) store<f64>(address, result);
  else store<f32>(address, f32(result));
  return true;
}
