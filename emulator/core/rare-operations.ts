/** The integer instructions that stay out of the interpreter's loop, to keep it small. */
import { Decoded } from "../isa/code.js";
import { formatAddress } from "../isa/disassemble.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { type Context, Pause } from "./context.js";
import { executeFpu, isConditionMet } from "./fpu.js";

/** Carries out a permitted load or store at a physical address. */
export function executeRareAccess(op: Op, registers: Int32Array, d: number, view: DataView, address: number): void {
  const value = registers[d];
  // The unaligned pairs merge the register with the word that holds the address.
  const word = address & ~3;
  const lowBits = 8 * (address & 3);
  const highBits = 24 - lowBits;
  // biome-ignore format: one line an operation
  switch (op) {
    case Op.Lb: registers[d] = view.getInt8(address); break;
    case Op.Lh: registers[d] = view.getInt16(address, true); break;
    case Op.Lhu: registers[d] = view.getUint16(address, true); break;
    case Op.Sb: view.setInt8(address, value); break;
    case Op.Sh: view.setInt16(address, value, true); break;
    case Op.Lwl: registers[d] = (view.getInt32(word, true) << highBits) | (value & ~(-1 << highBits)); break;
    case Op.Lwr: registers[d] = (view.getInt32(word, true) >>> lowBits) | (value & ~(-1 >>> lowBits)); break;
    case Op.Swl: view.setInt32(word, (value >>> highBits) | (view.getInt32(word, true) & ~(-1 >>> highBits)), true); break;
    case Op.Swr: view.setInt32(word, (value << lowBits) | (view.getInt32(word, true) & ~(-1 << lowBits)), true); break;
    case Op.Ll:
      registers[Register.LinkAddress] = address;
      registers[d] = registers[Register.LinkValue] = view.getInt32(address, true);
      break;
    case Op.Sc: {
      const isLinked = registers[Register.LinkAddress] === address && registers[Register.LinkValue] === view.getInt32(address, true);
      if (isLinked) view.setInt32(address, d === Register.Discard ? 0 : value, true);
      registers[d] = +isLinked;
      break;
    }
    case Op.Ldc1:
    case Op.Luxc1: {
      const start = op === Op.Luxc1 ? address & ~7 : address;
      registers[d] = view.getInt32(start, true);
      registers[d + 1] = view.getInt32(start + 4, true);
      break;
    }
    default: {
      const start = op === Op.Suxc1 ? address & ~7 : address;
      view.setInt32(start, value, true);
      view.setInt32(start + 4, registers[d + 1], true);
    }
  }
}

/** Carries out an instruction that neither branches nor touches memory, or pauses the context. */
export function executeRareOperation(context: Context, index: number): void {
  const { registers, code } = context;
  const operation = code.decoded[index * Decoded.Stride];
  const word = code.words[index];
  const op: Op = operation & 0xff;
  const d = (operation >> 8) & 0xff;
  const a = registers[(operation >> 16) & 0xff];
  const b = (registers[operation >> 24] + code.decoded[index * Decoded.Stride + Decoded.Immediate]) | 0;
  // biome-ignore format: one line an operation
  switch (op) {
    case Op.Add: case Op.Sub: {
      const exact = op === Op.Add ? a + b : a - b;
      if (exact === (exact | 0)) registers[d] = exact;
      else context.pauseForFault(index, "integer overflow");
      break;
    }
    case Op.Movf: case Op.Movt: if (isConditionMet(registers, word)) registers[d] = a; break;
    case Op.Clz: registers[d] = Math.clz32(a); break;
    case Op.Clo: registers[d] = Math.clz32(~a); break;
    case Op.Seb: registers[d] = (a << 24) >> 24; break;
    case Op.Seh: registers[d] = (a << 16) >> 16; break;
    case Op.Wsbh: registers[d] = ((a & 0x00ff00ff) << 8) | ((a >>> 8) & 0x00ff00ff); break;
    case Op.Ext: registers[d] = (a >>> b) & maskUpToField(word); break;
    case Op.Ins: registers[d] ^= (registers[d] ^ (a << b)) & maskUpToField(word) & (-1 << b); break;
    case Op.Mult: case Op.Multu: case Op.Madd: case Op.Maddu: case Op.Msub: case Op.Msubu: multiply(registers, op, a, b); break;
    case Op.Div: divide(registers, a, b); break;
    case Op.Divu: divide(registers, a >>> 0, b >>> 0); break;
    case Op.Mfhi: registers[d] = registers[Register.Hi]; break;
    case Op.Mflo: registers[d] = registers[Register.Lo]; break;
    case Op.Mthi: registers[Register.Hi] = a; break;
    case Op.Mtlo: registers[Register.Lo] = a; break;
    case Op.ReadUserLocal: registers[d] = registers[Register.UserLocal]; break;
    case Op.Teq: case Op.Tne: case Op.Tge: case Op.Tgeu: case Op.Tlt: case Op.Tltu:
      // Only the register forms, whose opcode is 0, have a code.
      if (isTrapTaken(op, a, b)) context.pauseForFault(index, "trap", { trapCode: word >>> 26 === 0 ? (word >> 6) & 0x3ff : 0 });
      break;
    case Op.Break: context.pauseForFault(index, "break", { trapCode: (word >> 16) & 0x3ff }); break;
    case Op.Unknown: context.pauseForFault(index, `unknown instruction ${formatAddress(word)}`); break;
    default:
      if (op <= Op.LastFpu) executeFpu(context, index);
      else {
        context.pause = Pause.System;
        context.pauseIndex = index;
      }
  }
}

/** Ones from bit 0 up to the bit that the size field of `ext` or `ins` names. */
export function maskUpToField(word: number): number {
  return (-1 >>> (31 - ((word >> 11) & 31))) | 0;
}

function isTrapTaken(op: Op, a: number, b: number): boolean {
  if (op === Op.Teq || op === Op.Tne) return (a === b) === (op === Op.Teq);
  if (op === Op.Tge || op === Op.Tlt) return a < b === (op === Op.Tlt);
  return a >>> 0 < b >>> 0 === (op === Op.Tltu);
}

function multiply(registers: Int32Array, op: Op, a: number, b: number): void {
  const isUnsigned = op === Op.Multu || op === Op.Maddu || op === Op.Msubu;
  let low = Math.imul(a, b) >>> 0;
  // The double product errs by less than 2^11, so with the exact low word taken off it rounds to the high word.
  let high = Math.round(((isUnsigned ? (a >>> 0) * (b >>> 0) : a * b) - low) / 2 ** 32);
  if (op !== Op.Mult && op !== Op.Multu) {
    const sign = op === Op.Madd || op === Op.Maddu ? 1 : -1;
    low = (registers[Register.Lo] >>> 0) + sign * low;
    high = registers[Register.Hi] + sign * high + Math.floor(low / 2 ** 32);
  }
  registers[Register.Lo] = low;
  registers[Register.Hi] = high;
}

/** The architecture leaves division by zero undefined; like qemu, we divide by one. */
function divide(registers: Int32Array, dividend: number, divisor: number): void {
  registers[Register.Lo] = divisor === 0 ? dividend : dividend / divisor;
  registers[Register.Hi] = divisor === 0 ? 0 : dividend % divisor;
}
