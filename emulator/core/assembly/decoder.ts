/** Decodes by the rules that the host has written. The C library's start alone has thousands of instructions that run once. */
import { Decoded, Flag } from "../../isa/decoded";
import { Register } from "../../isa/registers";
import { Immediate, Move, Opcode, Rule, RuleBook } from "../../isa/rules";
import { cacheLineBytes, fetchWidth } from "./machine";

/** Returns false, having done nothing, if the book has no rules for the instruction's opcode. */
export function decode(book: usize, index: u32): bool {
  const word = load<u32>(load<usize>(book, RuleBook.WordsBase) + (index << 2));
  let rule = load<usize>(book + ((word >> Opcode.Shift) << 2), RuleBook.FirstRules);
  if (rule === 0) return false;
  while ((word & load<u32>(rule, Rule.Mask)) !== load<u32>(rule, Rule.Match)) rule += Rule.Bytes;
  const decoded = load<usize>(book, RuleBook.DecodedBase) + index * Decoded.Bytes;
  v128.store(decoded, v128.load(rule));
  const immediate = immediateOf(rule, word, load<u32>(book, RuleBook.CodeAddress), index);
  store<u32>(decoded, load<u32>(decoded, Decoded.Immediate) + immediate, Decoded.Immediate);
  addRegisters(rule, word, decoded);
  if (((index + 1) % (cacheLineBytes / 4)) % fetchWidth === 0) addTo(decoded + Decoded.Flags, Flag.EndsGroup);
  return true;
}

function addTo(address: usize, amount: u32): void {
  store<u8>(address, load<u8>(address) + amount);
}

function immediateOf(rule: usize, word: u32, codeAddress: u32, index: u32): u32 {
  const kind: Immediate = load<u8>(rule, Rule.ImmediateKind);
  const field = (word >> load<u8>(rule, Rule.ImmediateShift)) & ((u32(1) << load<u8>(rule, Rule.ImmediateBits)) - 1);
  if (kind === Immediate.Unsigned) return field;
  const signed = u32(i32(i16(field)));
  if (kind === Immediate.Signed) return signed;
  const slotAddress = codeAddress + ((index + 1) << 2);
  const target = kind === Immediate.Branch ? slotAddress + (signed << 2) : (slotAddress & 0xf0000000) | (field << 2);
  return (target - codeAddress) >> 2;
}

function addRegisters(rule: usize, word: u32, decoded: usize): void {
  const end = rule + Rule.Moves + usize(load<u8>(rule, Rule.MoveCount)) * Move.Bytes;
  for (let move = rule + Rule.Moves; move < end; move += Move.Bytes) {
    const number = (word >> load<u8>(move, Move.Shift)) & load<u8>(move, Move.Mask);
    addTo(decoded + load<u8>(move, Move.Target), number << load<u8>(move, Move.Scale));
  }
  if (load<u8>(decoded, Decoded.Written) === Register.Zero) {
    store<u8>(decoded, Register.Discard, Decoded.D);
    store<u8>(decoded, Register.Discard, Decoded.Written);
  }
  // Both halves of a floating-point register count as one when instructions wait for each other.
  for (let at = decoded + Decoded.Awaited; at <= decoded + Decoded.Written; at++) {
    if (load<u8>(at) >= u8(Register.Fp)) store<u8>(at, load<u8>(at) & ~1);
  }
}
