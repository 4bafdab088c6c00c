/**
 * What instructions do, apart from time. Contexts share nothing, so the interpreter may run ahead of the clock and leave
 * a trace for a timing model; it pauses at anything that the rest of the machine could see.
 */
import { Decoded, Flag, RecordField } from "../../isa/decoded";
import { Op } from "../../isa/op";
import { Register } from "../../isa/register-file";
import { Block, Call, Capacity, FaultKind, Pause } from "../../memory/block";
import { Context } from "./context";
import { admitAccess, decode, fault } from "./host";
import { predictorEntries } from "./machine";
import { executeRareAccess, executeRareOperation, isRareBranchTaken } from "./rare-operations";
import { Record } from "./record";

/** In a record, registers from here up stand for words of memory, so that a load waits for the store that it reads. */
export const FIRST_STORE_REGISTER = 128;

/** Adds up to `count` records to the context's trace, and up to `extraCount` more to end a fetch group. */
export function interpret(context: Context, count: u32, extraCount: u32): void {
  let record = Record.at(context.get(Block.TraceEnd));
  const limit = record.address + count * RecordField.Bytes;
  const lastLimit = limit + extraCount * RecordField.Bytes;
  let index = (context.get(Block.Pc) - context.get(Block.CodeAddress)) >> 2;
  let nextIndex = index + 1;
  /** The outcome of the branch whose delay slot this is. */
  let flags: u32 = 0;

  while (
    record.address < limit ||
    flags !== 0 ||
    (record.address < lastLimit && !(record.before(1).flags & Flag.EndsGroup))
  ) {
    if (index >= context.get(Block.CodeLength)) {
      leaveCode(context, index);
      break;
    }
    const decoded = context.get(Block.DecodedBase) + index * Decoded.Bytes;
    const op: Op = load<u8>(decoded, Decoded.Op);
    const d = load<u8>(decoded, Decoded.D);
    const a = context.read(load<u8>(decoded, Decoded.S));
    const t = context.read(load<u8>(decoded, Decoded.T));
    const b = t + load<i32>(decoded, Decoded.Immediate);
    record.begin(index, decoded, flags);

    if (op >= Op.FirstLoad) {
      if (!Access.execute(context, record, op, d, a + b)) break;
    } else if (op >= Op.FirstBranch) {
      if (flags !== 0 || (op === Op.Jr && (a & 3) !== 0)) {
        fault(context.get(Block.ContextIndex), index, flags ? FaultKind.BranchInDelaySlot : FaultKind.UnalignedJump);
        break;
      }
      flags = Branch.decide(context, record, op, a, t);
      context.write(d, context.get(Block.CodeAddress) + ((index + 2) << 2));
      const target: u32 = op === Op.Jr ? u32(a - context.get(Block.CodeAddress)) >> 2 : b - t;
      index++;
      if (record.flags & Flag.IsLikely && !(flags & Flag.Taken)) {
        record.flags |= u8(flags | Flag.EndsGroup);
        flags = 0;
        index++;
      } else flags |= Flag.InDelaySlot;
      nextIndex = select(target, index + 1, flags & Flag.Taken);
      record = record.next;
      continue;
    } else if (op === Op.Addu) context.write(d, a + b);
    else if (op === Op.Undecoded) {
      decode(context.get(Block.ContextIndex), index);
      continue;
    } else if (!Arithmetic.execute(context, op, d, a, b) && !executeRareOperation(context, index)) {
      if (context.get(Block.Pause) === Pause.System) {
        record = record.next;
        index = nextIndex;
      }
      break;
    }
    record = record.next;
    flags = 0;
    index = nextIndex++;
  }
  context.set(Block.TraceEnd, record.address);
  context.set(Block.Pc, context.get(Block.CodeAddress) + (index << 2));
}

function leaveCode(context: Context, index: u32): void {
  if (context.get(Block.CodeAddress) + (index << 2) === u32(Call.ReturnAddress)) context.set(Block.Pause, Pause.Return);
  else fault(context.get(Block.ContextIndex), index, FaultKind.NoCode);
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
  /** Returns false if the load or store faults. */
  @inline
  static execute(context: Context, record: Record, op: Op, d: u32, offset: u32): bool {
    const isStore = op >= Op.FirstStore;
    const isAligned = (offset & (u32(record.flags) >> Flag.AlignmentShift)) === 0;
    if (!isAligned || !context.plainlyAllows(offset, isStore)) {
      if (!admitAccess(context.get(Block.ContextIndex), record.index, offset)) return false;
    }
    record.line = context.dataLine(offset);
    const address = context.get(Block.DataBase) + offset;
    const hash = (offset >> 2) & (Capacity.StoreWords - 1);
    const storeWord = context.base + Block.StoreWords + (hash << 2);
    if (isStore) {
      store<u32>(storeWord, offset >> 2);
      if (op !== Op.Sc) record.written = u8(FIRST_STORE_REGISTER + hash);
      if (op === Op.Sw) store<i32>(address, context.read(d));
      else executeRareAccess(context, op, d, address);
    } else {
      record.thirdAwaited = u8(
        select(FIRST_STORE_REGISTER + hash, Register.Zero, load<u32>(storeWord) === offset >> 2),
      );
      if (op === Op.Lw) context.write(d, load<i32>(address));
      else if (op === Op.Lbu) context.write(d, load<u8>(address));
      else executeRareAccess(context, op, d, address);
    }
    return true;
  }
}

class Branch {
  /** Works out the branch, trains the predictor, and returns the outcome's flags. */
  @inline
  static decide(context: Context, record: Record, op: Op, a: i32, t: i32): u32 {
    let isTaken = true;
    let isMispredicted = false;
    if (op < Op.J) {
      isTaken = op <= Op.Bne ? (a === t) === (op === Op.Beq) : isRareBranchTaken(context, op, a, record.index);
      const entry = context.base + Block.BranchCounters + (record.index & (predictorEntries - 1));
      const counter: i32 = load<u8>(entry);
      isMispredicted = counter >= 2 !== isTaken;
      store<u8>(entry, select(min(counter + 1, 3), max(counter - 1, 0), isTaken));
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
}
