/**
 * What instructions do, apart from time. Contexts share nothing, so the interpreter may run ahead of the clock and leave
 * a trace for a timing model; it pauses at anything that the rest of the machine could see.
 */

import { Decoded, Flag, RecordField } from "../../isa/decoded";
import { Op } from "../../isa/op";
import { Register } from "../../isa/registers";
import { Block, Call, Capacity, FaultKind, Pause } from "../../memory/block";
import { Predictor } from "../../memory/slice";
import { Context } from "./context";
import { decode } from "./decoder";
import { admitAccess, announce, decodeNewOpcode, fault } from "./host";
import { predictorEntries } from "./machine";
import { executeRareAccess, executeRareOperation } from "./rare-operations";
import { Record } from "./record";

/** In a record, registers from here up stand for words of memory, so that a load waits for the store that it reads. */
const FIRST_STORE_REGISTER = 128;

// Where the interpreter stands: the next record, the next two instructions, and the outcome of the branch whose delay
// slot comes next, or 0.
let nextRecord: usize = 0;
let currentIndex: u32 = 0;
let followingIndex: u32 = 0;
let slotFlags: u32 = 0;
let isAnnouncing = false;

/** For debuggers. The interpreter then goes one instruction at a time, and leaves the very same trace. */
export function announceInstructions(): void {
  isAnnouncing = true;
}

/** Adds `count` records to the context's trace, and a last delay slot, and up to `extraCount` to end a fetch group. */
export function interpret(context: Context, count: u32, extraCount: u32): void {
  nextRecord = context.get(Block.TraceEnd);
  currentIndex = (context.get(Block.Pc) - context.get(Block.CodeAddress)) >> 2;
  followingIndex = currentIndex + 1;
  slotFlags = 0;
  let limit = nextRecord + count * RecordField.Bytes;
  const lastLimit = limit + extraCount * RecordField.Bytes;
  while (context.get(Block.Pause) === Pause.None) {
    if (nextRecord >= limit) {
      const isGroupOpen = nextRecord < lastLimit && !(Record.at(nextRecord).before(1).flags & Flag.EndsGroup);
      if (slotFlags === 0 && !isGroupOpen) break;
      limit = nextRecord + RecordField.Bytes;
    }
    if (isAnnouncing) announce(context.get(Block.ContextIndex), currentIndex, slotFlags !== 0);
    if (!runCommonInstructions(context, isAnnouncing ? nextRecord + RecordField.Bytes : limit))
      runRareInstruction(context);
  }
  context.set(Block.TraceEnd, nextRecord);
  context.set(Block.Pc, context.get(Block.CodeAddress) + (currentIndex << 2));
}

/**
 * Returns true at `limit`, and false at an instruction that it cannot do. It calls nothing, so that V8 keeps its state
 * in registers.
 */
export function runCommonInstructions(context: Context, limit: usize): bool {
  let record = Record.at(nextRecord);
  let index = currentIndex;
  let nextIndex = followingIndex;
  let flags = slotFlags;
  while (record.address < limit) {
    if (index >= context.get(Block.CodeLength)) break;
    const decoded = context.get(Block.DecodedBase) + index * Decoded.Bytes;
    const op: Op = load<u8>(decoded, Decoded.Op);
    const a = context.read(load<u8>(decoded, Decoded.S));
    const b = context.read(load<u8>(decoded, Decoded.T)) + load<i32>(decoded, Decoded.Immediate);
    record.begin(index, decoded, flags);
    if (op === Op.Addu) context.write(load<u8>(decoded, Decoded.D), a + b);
    else if (op >= Op.FirstLoad) {
      if (!Access.execute(context, record, op, load<u8>(decoded, Decoded.D), a + b)) break;
    } else if (op >= Op.FirstBranch) {
      if (flags !== 0 || (op === Op.Jr && (a & 3) !== 0)) break;
      const immediate = load<i32>(decoded, Decoded.Immediate);
      const target: u32 = op === Op.Jr ? u32(a - context.get(Block.CodeAddress)) >> 2 : immediate;
      flags = Branch.decide(context, record, op, a, b - immediate);
      context.write(load<u8>(decoded, Decoded.D), context.get(Block.CodeAddress) + ((index + 2) << 2));
      index++;
      if (record.flags & Flag.IsLikely && !(flags & Flag.Taken)) {
        record.flags |= u8(flags | Flag.EndsGroup);
        flags = 0;
        index++;
      } else flags |= Flag.InDelaySlot;
      nextIndex = select(target, index + 1, flags & Flag.Taken);
      record = record.next;
      continue;
    } else if (!Arithmetic.execute(context, op, load<u8>(decoded, Decoded.D), a, b)) break;
    record = record.next;
    flags = 0;
    index = nextIndex++;
  }
  nextRecord = record.address;
  currentIndex = index;
  followingIndex = nextIndex;
  slotFlags = flags;
  return record.address >= limit;
}

/** Its record has been begun, if it has one. */
function runRareInstruction(context: Context): void {
  const contextIndex = context.get(Block.ContextIndex);
  const index = currentIndex;
  if (index >= context.get(Block.CodeLength)) {
    if (context.get(Block.CodeAddress) + (index << 2) === u32(Call.ReturnAddress))
      context.set(Block.Pause, Pause.Return);
    else fault(contextIndex, index, FaultKind.NoCode);
    return;
  }
  const decoded = context.get(Block.DecodedBase) + index * Decoded.Bytes;
  const op: Op = load<u8>(decoded, Decoded.Op);
  if (op === Op.Undecoded) {
    const ruleBook = context.get(Block.DecodedBase) + context.get(Block.CodeLength) * Decoded.Bytes;
    if (!decode(ruleBook, index)) decodeNewOpcode(contextIndex, index);
    return;
  }
  if (op >= Op.FirstLoad) {
    const record = Record.at(nextRecord);
    const base = context.read(load<u8>(decoded, Decoded.S)) + context.read(load<u8>(decoded, Decoded.T));
    const offset: u32 = base + load<i32>(decoded, Decoded.Immediate);
    if (!Access.isPlain(context, record, op, offset) && !admitAccess(contextIndex, index, offset)) return;
    Access.note(context, record, op, offset);
    executeRareAccess(context, op, load<u8>(decoded, Decoded.D), context.get(Block.DataBase) + offset);
  } else if (op >= Op.FirstBranch && slotFlags !== 0) fault(contextIndex, index, FaultKind.BranchInDelaySlot);
  else executeRareOperation(context, index);
  if (context.get(Block.Pause) === Pause.Fault) return;
  nextRecord += RecordField.Bytes;
  slotFlags = 0;
  currentIndex = followingIndex++;
}

// Only a method can be marked for inlining in a way that Biome reads, so the loop's parts are static methods.
class Arithmetic {
  /** Returns false for an operation that is left to `executeRareOperation`. */
  @inline
  static execute(context: Context, op: Op, d: u32, a: i32, b: i32): bool {
    let result: i32;
    // biome-ignore format: one line an operation
    switch (op) {
      case Op.Nop: return true;
      case Op.Subu: result = a - b; break;
      case Op.And: result = a & b; break;
      case Op.Or: result = a | b; break;
      case Op.Xor: result = a ^ b; break;
      case Op.Nor: result = ~(a | b); break;
      case Op.Slt: result = i32(a < b); break;
      case Op.Sltu: result = i32(u32(a) < u32(b)); break;
      case Op.Lui: result = b << 16; break;
      case Op.Sll: result = a << b; break;
      case Op.Srl: result = a >>> b; break;
      case Op.Sra: result = a >> b; break;
      case Op.Rotr: result = rotr(a, b); break;
      case Op.Movz: result = select(context.read(d), a, b); break;
      case Op.Movn: result = select(a, context.read(d), b); break;
      case Op.Mul: result = a * b; break;
      // Translated code checks bounds with this trap, which therefore mostly does nothing.
      case Op.Tgeu: return u32(a) < u32(b);
      default: return false;
    }
    context.write(d, result);
    return true;
  }
}

class Access {
  /** Returns false, having done nothing, for an access that is rare or not plainly allowed. */
  @inline
  static execute(context: Context, record: Record, op: Op, d: u32, offset: u32): bool {
    const address = context.get(Block.DataBase) + offset;
    if (op === Op.Lw) {
      if (offset & 3 || !context.plainlyAllows(offset, false)) return false;
      Access.note(context, record, Op.Lw, offset);
      context.write(d, load<i32>(address));
    } else if (op === Op.Sw) {
      if (offset & 3 || !context.plainlyAllows(offset, true)) return false;
      Access.note(context, record, Op.Sw, offset);
      store<i32>(address, context.read(d));
    } else {
      if (op > Op.Lhu && op !== Op.Sb && op !== Op.Sh) return false;
      if (!Access.isPlain(context, record, op, offset)) return false;
      Access.note(context, record, op, offset);
      if (op === Op.Lbu) context.write(d, load<u8>(address));
      else if (op === Op.Sb) store<i8>(address, context.read(d));
      else if (op === Op.Sh) store<i16>(address, context.read(d));
      else if (op === Op.Lb) context.write(d, load<i8>(address));
      else context.write(d, op === Op.Lh ? i32(load<i16>(address)) : i32(load<u16>(address)));
    }
    return true;
  }

  @inline
  static isPlain(context: Context, record: Record, op: Op, offset: u32): bool {
    const isAligned = (offset & (u32(record.flags) >> Flag.AlignmentShift)) === 0;
    return isAligned && context.plainlyAllows(offset, op >= Op.FirstStore);
  }

  /** Records the line, and links a load to the latest store to its word. */
  @inline
  static note(context: Context, record: Record, op: Op, offset: u32): void {
    const hash = (offset >> 2) & (Capacity.StoreWords - 1);
    const storeWord = context.base + (hash << 2);
    record.line = context.dataLine(offset);
    if (op >= Op.FirstStore) {
      store<u32>(storeWord, offset >> 2, Block.StoreWords);
      if (op !== Op.Sc) record.written = u8(FIRST_STORE_REGISTER + hash);
    } else {
      const isForwarded = load<u32>(storeWord, Block.StoreWords) === offset >> 2;
      record.thirdAwaited = u8(select(FIRST_STORE_REGISTER + hash, Register.Zero, isForwarded));
    }
  }
}

class Branch {
  /** Works out the branch, trains the predictor, and returns the outcome's flags. */
  @inline
  static decide(context: Context, record: Record, op: Op, a: i32, t: i32): u32 {
    let isTaken = true;
    let isMispredicted = false;
    if (op < Op.J) {
      isTaken = op <= Op.Bne ? (a === t) === (op === Op.Beq) : Branch.isRareOneTaken(context, record, op, a);
      const entry = context.base + (record.index & (predictorEntries - 1));
      const counter: i32 = load<u8>(entry, Block.BranchCounters);
      const step = select(Predictor.IfTaken, Predictor.IfNotTaken, isTaken) >> (counter << 2);
      isMispredicted = (step & Predictor.Mispredicted) !== 0;
      store<u8>(entry, step & Predictor.CounterMask, Block.BranchCounters);
    } else if (op === Op.Jr && record.firstAwaited !== Register.Ra) {
      // A return stack predicts `jr $ra`; other indirect jumps are predicted to repeat.
      const entry = context.base + Block.JumpTargets + ((record.index & (Capacity.JumpTargets - 1)) << 2);
      isMispredicted = load<i32>(entry) !== a;
      store<i32>(entry, a);
    }
    return (
      (-u32(isTaken) & (Flag.Taken | Flag.EndsGroup)) | (-u32(isMispredicted) & (Flag.Mispredicted | Flag.EndsGroup))
    );
  }

  @inline
  static isRareOneTaken(context: Context, record: Record, op: Op, value: i32): bool {
    if (op <= Op.Bgtz) return value <= 0 === (op === Op.Blez);
    return op <= Op.Bgez ? value < 0 === (op === Op.Bltz) : context.isConditionMet(context.word(record.index));
  }
}
