/** Turns rows of the instruction table into the rules of rules.ts, for one program on one machine. */
import type { Machine } from "../machine.js";
import { Line } from "../memory/block.js";
import type { Program } from "../program.js";
import { Decoded, Flag } from "./decoded.js";
import { accessBytes, INSTRUCTIONS, type Instruction, instructionsWithOpcode } from "./instructions.js";
import { Op, Unit } from "./op.js";
import { isRegister, type Operand, type OperandKind } from "./operands.js";
import { Register } from "./registers.js";
import { Immediate, Move, Opcode, Rule, RuleBook } from "./rules.js";

export const RULE_BOOK_BYTES = RuleBook.Rules + (INSTRUCTIONS.length + Opcode.Count) * Rule.Bytes;

const IMMEDIATES: Partial<Record<OperandKind, Immediate>> = {
  unsigned: Immediate.Unsigned,
  signed: Immediate.Signed,
  branch: Immediate.Branch,
  jump: Immediate.Jump,
};
/** A multiply-add's third source takes the immediate's place. */
const SOURCES = [Decoded.S, Decoded.T, Decoded.Immediate];

/** See `Decoded.LineFlags`. */
function lineFlagsOf({ op, unit }: Instruction): number {
  if (op >= Op.FirstStore) return Line.Stored;
  return op >= Op.FirstLoad || unit >= Unit.Divider ? Line.Present : 0;
}

export class RuleWriter {
  private readonly bytes: Uint8Array;
  /** The offset in the book of the rule that is written next. */
  private rule: number = RuleBook.Rules;

  /** `book` starts as zeros. */
  constructor(
    private readonly book: DataView,
    private readonly program: Program,
    private readonly machine: Machine,
  ) {
    this.bytes = new Uint8Array(book.buffer, book.byteOffset, book.byteLength);
  }

  /** Does nothing if the word's opcode has its rules. */
  writeRulesFor(word: number): void {
    const opcode = word >>> Opcode.Shift;
    const entry = RuleBook.FirstRules + 4 * opcode;
    if (this.book.getUint32(entry, true) !== 0) return;
    this.book.setUint32(entry, this.book.byteOffset + this.rule, true);
    for (const instruction of instructionsWithOpcode(opcode)) {
      this.writeTraits(instruction);
      this.writeOperands(instruction);
      this.rule += Rule.Bytes;
    }
    this.bytes[this.rule + Decoded.Op] = Op.Unknown;
    this.rule += Rule.Bytes;
  }

  private writeTraits(instruction: Instruction): void {
    const { book, bytes, rule } = this;
    const { op, unit, latency, isLikely, mask, match } = instruction;
    book.setInt32(rule + Rule.Mask, mask, true);
    book.setInt32(rule + Rule.Match, match, true);
    // The engines address memory by its offset from the start of the address space.
    if (op >= Op.FirstLoad) book.setInt32(rule + Decoded.Immediate, -this.program.startAddress, true);
    bytes[rule + Decoded.Op] = op;
    bytes[rule + Decoded.LatencyCycles] = latency ? this.machine[latency] : 1;
    bytes[rule + Decoded.UnitShift] = 4 * unit;
    bytes[rule + Decoded.LineFlags] = lineFlagsOf(instruction);
    bytes[rule + Decoded.Flags] = (isLikely ? Flag.IsLikely : 0) | ((accessBytes(op) - 1) << Flag.AlignmentShift);
  }

  private writeOperands({ operands, reads, writes = Register.Discard }: Instruction): void {
    const { bytes, rule } = this;
    let sources = 0;
    let awaited = 0;
    if (reads !== undefined) bytes[rule + Decoded.Awaited + awaited++] = reads;
    bytes[rule + Decoded.D] = bytes[rule + Decoded.Written] = writes;
    for (const operand of operands) {
      const { kind, role, shift, bits } = operand;
      const immediate = IMMEDIATES[kind];
      if (immediate !== undefined) {
        bytes[rule + Rule.ImmediateKind] = immediate;
        bytes[rule + Rule.ImmediateShift] = shift;
        bytes[rule + Rule.ImmediateBits] = bits;
      }
      if (!isRegister(operand)) continue;
      if (role !== "written") this.writeMove(operand, Decoded.Awaited + awaited++);
      this.writeMove(operand, role === "source" ? SOURCES[sources++] : Decoded.D);
      if (role === "written" || role === "updated") this.writeMove(operand, Decoded.Written);
    }
  }

  /** Has the decoder put the register's place in the register file at `target`. */
  private writeMove({ kind, shift }: Operand, target: Decoded): void {
    const { bytes, rule } = this;
    const isFp = kind !== "gpr";
    const isPaired = isFp && this.program.pairedFpRegisters === true;
    const move = rule + Rule.Moves + Move.Bytes * bytes[rule + Rule.MoveCount]++;
    bytes[rule + target] = isFp ? Register.Fp + (kind === "high" ? 1 : 0) : 0;
    bytes[move + Move.Target] = target;
    bytes[move + Move.Shift] = shift;
    // A pair is named by its even register. Otherwise each floating-point register takes two words.
    bytes[move + Move.Mask] = isPaired && kind !== "single" ? 30 : 31;
    bytes[move + Move.Scale] = isFp && !isPaired ? 1 : 0;
  }
}
