/** The instructions that stay out of the interpreter's loop, to keep it small. */

import { Decoded } from "../../isa/decoded";
import { Op } from "../../isa/op";
import { Register } from "../../isa/registers";
import { Block, FaultKind, Pause } from "../../memory/block";
import { Context } from "./context";
import { executeFpu, fault } from "./host";
import { executePlainFp } from "./plain-fp";

/** Carries out a permitted load or store at a physical address. */
export function executeRareAccess(context: Context, op: Op, d: u32, address: usize): void {
  const value = context.read(d);
  const register = context.base + Block.Registers + (d << 2);
  // The unaligned pairs merge the register with the word that holds the address.
  const word = address & ~3;
  const lowBits = i32(address & 3) << 3;
  const highBits = 24 - lowBits;
  // biome-ignore format: one line an operation
  switch (op) {
    case Op.Lw: context.write(d, load<i32>(address)); break;
    case Op.Lbu: context.write(d, load<u8>(address)); break;
    case Op.Lb: context.write(d, load<i8>(address)); break;
    case Op.Lh: context.write(d, load<i16>(address)); break;
    case Op.Lhu: context.write(d, load<u16>(address)); break;
    case Op.Lwl: context.write(d, (load<i32>(word) << highBits) | (value & ~(-1 << highBits))); break;
    case Op.Lwr: context.write(d, (load<i32>(word) >>> lowBits) | (value & ~(-1 >>> lowBits))); break;
    case Op.Ldc1: store<u64>(register, load<u64>(address)); break;
    case Op.Luxc1: store<u64>(register, load<u64>(address & ~7)); break;
    case Op.Sw: store<i32>(address, value); break;
    case Op.Sb: store<i8>(address, value); break;
    case Op.Sh: store<i16>(address, value); break;
    case Op.Swl: store<i32>(word, (value >>> highBits) | (load<i32>(word) & ~(-1 >>> highBits))); break;
    case Op.Swr: store<i32>(word, (value << lowBits) | (load<i32>(word) & ~(-1 << lowBits))); break;
    case Op.Sdc1: store<u64>(address, load<u64>(register)); break;
    case Op.Suxc1: store<u64>(address & ~7, load<u64>(register)); break;
    case Op.Ll:
      context.write(Register.LinkAddress, i32(address));
      context.write(Register.LinkValue, load<i32>(address));
      context.write(d, load<i32>(address));
      break;
    case Op.Sc: {
      const isLinked = context.read(Register.LinkAddress) === i32(address) && context.read(Register.LinkValue) === load<i32>(address);
      if (isLinked) store<i32>(address, d === Register.Discard ? 0 : value);
      context.write(d, i32(isLinked));
    }
  }
}

/** Carries out an instruction that does not touch memory, nor branch unless to fault. Returns false if it pauses. */
export function executeRareOperation(context: Context, index: u32): bool {
  const decoded = context.get(Block.DecodedBase) + index * Decoded.Bytes;
  const word = context.word(index);
  const op: Op = load<u8>(decoded, Decoded.Op);
  const d = load<u8>(decoded, Decoded.D);
  const a = context.read(load<u8>(decoded, Decoded.S));
  const b = context.read(load<u8>(decoded, Decoded.T)) + load<i32>(decoded, Decoded.Immediate);
  /** For `ext` and `ins`: ones up to the bit that the size field names. */
  const fieldMask = -1 >>> (31 - ((word >> 11) & 31));
  const hiLo = (i64(context.read(Register.Hi)) << 32) | (i64(context.read(Register.Lo)) & 0xffffffff);
  // biome-ignore format: one line an operation
  switch (op) {
    case Op.Add: return writeExact(context, index, d, i64(a) + i64(b));
    case Op.Sub: return writeExact(context, index, d, i64(a) - i64(b));
    case Op.Movf: case Op.Movt: if (context.isConditionMet(word)) context.write(d, a); break;
    case Op.Clz: context.write(d, clz(a)); break;
    case Op.Clo: context.write(d, clz(~a)); break;
    case Op.Seb: context.write(d, i8(a)); break;
    case Op.Seh: context.write(d, i16(a)); break;
    case Op.Wsbh: context.write(d, ((a & 0x00ff00ff) << 8) | ((a >>> 8) & 0x00ff00ff)); break;
    case Op.Ext: context.write(d, (a >>> b) & fieldMask); break;
    case Op.Ins: context.write(d, context.read(d) ^ ((context.read(d) ^ (a << b)) & fieldMask & (-1 << b))); break;
    case Op.Mult: writeHiLo(context, i64(a) * i64(b)); break;
    case Op.Multu: writeHiLo(context, i64(u32(a)) * i64(u32(b))); break;
    case Op.Madd: writeHiLo(context, hiLo + i64(a) * i64(b)); break;
    case Op.Maddu: writeHiLo(context, hiLo + i64(u32(a)) * i64(u32(b))); break;
    case Op.Msub: writeHiLo(context, hiLo - i64(a) * i64(b)); break;
    case Op.Msubu: writeHiLo(context, hiLo - i64(u32(a)) * i64(u32(b))); break;
    case Op.Div: divide(context, i64(a), i64(b)); break;
    case Op.Divu: divide(context, i64(u32(a)), i64(u32(b))); break;
    case Op.Mfhi: context.write(d, context.read(Register.Hi)); break;
    case Op.Mflo: context.write(d, context.read(Register.Lo)); break;
    case Op.Mthi: context.write(Register.Hi, a); break;
    case Op.Mtlo: context.write(Register.Lo, a); break;
    case Op.ReadUserLocal: context.write(d, context.read(Register.UserLocal)); break;
    case Op.Teq: return a !== b || raise(context, index, FaultKind.Trap);
    case Op.Tne: return a === b || raise(context, index, FaultKind.Trap);
    case Op.Tge: return a < b || raise(context, index, FaultKind.Trap);
    case Op.Tgeu: return u32(a) < u32(b) || raise(context, index, FaultKind.Trap);
    case Op.Tlt: return a >= b || raise(context, index, FaultKind.Trap);
    case Op.Tltu: return u32(a) >= u32(b) || raise(context, index, FaultKind.Trap);
    case Op.Jr: return raise(context, index, FaultKind.UnalignedJump);
    case Op.Break: return raise(context, index, FaultKind.Break);
    case Op.Unknown: return raise(context, index, FaultKind.UnknownInstruction);
    default:
      if (op <= Op.LastFpu) return executePlainFp(context, decoded, word) || executeFpu(context.get(Block.ContextIndex), index);
      context.set(Block.Pause, Pause.System);
      context.set(Block.PauseIndex, index);
      return false;
  }
  return true;
}

function raise(context: Context, index: u32, kind: FaultKind): bool {
  fault(context.get(Block.ContextIndex), index, kind);
  return false;
}

function writeExact(context: Context, index: u32, d: u32, exact: i64): bool {
  if (exact !== i64(i32(exact))) return raise(context, index, FaultKind.Overflow);
  context.write(d, i32(exact));
  return true;
}

function writeHiLo(context: Context, value: i64): void {
  context.write(Register.Hi, i32(value >> 32));
  context.write(Register.Lo, i32(value));
}

/** The architecture leaves division by zero undefined; like qemu, we divide by one. */
function divide(context: Context, dividend: i64, divisor: i64): void {
  context.write(Register.Lo, i32(divisor === 0 ? dividend : dividend / divisor));
  context.write(Register.Hi, i32(divisor === 0 ? 0 : dividend % divisor));
}
