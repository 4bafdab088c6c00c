/**
 * What instructions do, apart from time. Contexts share nothing, so the interpreter may run ahead of the clock and leave
 * a trace for a timing model; it pauses at anything that the rest of the machine could see.
 */
import { Decoded, Timing } from "../isa/code.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { Page } from "../memory/address-space.js";
import { Access } from "../program.js";
import { type Chip, type Context, Pause, RETURN_ADDRESS } from "./context.js";
import { Block, JUMP_TARGET_MASK } from "./layout.js";
import { executeRareAccess, executeRareOperation } from "./rare-operations.js";

/**
 * A trace record is two words: the instruction's index above these flags, and the offset that a load or store used.
 * A branch's outcome stands on its delay slot, or on the branch itself if the slot was skipped.
 */
export const enum Trace {
  Redirects = 1,
  Mispredicted = 2,
  InDelaySlot = 4,
  IndexShift = 3,
}

const enum Permission {
  Load = Access.Read,
  Store = Access.Write | Page.Written,
}

/** Adds records to the context's trace until it has `capacity` of them, or one more to end on a delay slot. */
export function interpret(context: Context, { memory, machine }: Chip, capacity: number): void {
  const { registers, code, space, trace, predictor } = context;
  const { decoded, length, baseAddress } = code;
  const { pages, sizeBytes } = space;
  const { dataOffset, blockOffset } = context.placement;
  const { view, words } = memory;
  const counterMask = machine.predictorEntries - 1;
  let end = context.traceEnd;
  let limit = 2 * capacity;
  let index = code.indexOf(context.pc);
  let nextIndex = index + 1;
  let flags = 0;

  for (; end < limit; end += 2) {
    if (index >= length) {
      if (code.addressOf(index) === RETURN_ADDRESS) context.pause = Pause.Return;
      else context.pauseForFault(index, "jump to an address that holds no code");
      break;
    }
    const at = index * Decoded.Stride;
    if (decoded[at] === Op.Undecoded) code.decode(index);
    const operation = decoded[at];
    const immediate = decoded[at + Decoded.Immediate];
    const op: Op = operation & 0xff;
    const d = (operation >> 8) & 0xff;
    const a = registers[(operation >> 16) & 0xff];
    const t = registers[operation >> 24];
    const b = (t + immediate) | 0;
    trace[end] = (index << Trace.IndexShift) | flags;

    if (op >= Op.FirstLoad) {
      const offset = (a + b) | 0;
      const alignmentMask = decoded[at + Decoded.Timing] >> Timing.AlignmentShift;
      const permission = op >= Op.FirstStore ? Permission.Store : Permission.Load;
      const isPlain =
        offset >= 0 &&
        offset < sizeBytes &&
        (offset & alignmentMask) === 0 &&
        (pages[offset >> Page.Shift] & permission) === permission;
      if (!isPlain && !admitAccess(context, index, offset)) break;
      trace[end + 1] = offset;
      const address = (dataOffset + offset) | 0;
      if (op === Op.Lw) registers[d] = view.getInt32(address, true);
      else if (op === Op.Sw) view.setInt32(address, registers[d], true);
      else if (op === Op.Lbu) registers[d] = view.getUint8(address);
      else executeRareAccess(op, registers, d, view, address);
    } else if (op >= Op.FirstBranch) {
      if (flags !== 0) {
        context.pauseForFault(index, "branch in a delay slot");
        break;
      }
      let target = immediate;
      let isTaken = true;
      let isMispredicted = false;
      if (op === Op.Jr) {
        if ((a & 3) !== 0) {
          context.pauseForFault(index, "jump to an unaligned address", { address: a >>> 0 });
          break;
        }
        target = (a - baseAddress) >>> 2;
        // A return stack predicts `jr $ra`; other indirect jumps are predicted to repeat.
        if (((operation >> 16) & 0xff) !== Register.Ra) {
          const entry = ((blockOffset + Block.JumpTargets) >> 2) + (index & JUMP_TARGET_MASK);
          isMispredicted = words[entry] !== a;
          words[entry] = a;
        }
      } else if (op !== Op.J) {
        if (op === Op.Bne) isTaken = a !== t;
        else if (op === Op.Beq) isTaken = a === t;
        else isTaken = isRareBranchTaken(context, op, a, index);
        const entry = Block.BranchCounters - Block.JumpTargets + (index & counterMask);
        const counter = predictor[entry];
        isMispredicted = counter >= 2 !== isTaken;
        if (counter !== (isTaken ? 3 : 0)) predictor[entry] = isTaken ? counter + 1 : counter - 1;
      }
      registers[d] = baseAddress + ((index + 2) << 2);
      flags = (isTaken ? Trace.Redirects : 0) | (isMispredicted ? Trace.Mispredicted : 0);
      if (!isTaken && decoded[at + Decoded.Timing] & Timing.IsLikely) {
        trace[end] |= flags;
        flags = 0;
        index += 2;
        nextIndex = index + 1;
      } else {
        flags |= Trace.InDelaySlot;
        index += 1;
        nextIndex = isTaken ? target : index + 1;
        if (end + 2 === limit) limit += 2;
      }
      continue;
    } else {
      // biome-ignore format: one line an operation
      switch (op) {
        case Op.Nop: break;
        case Op.Addu: registers[d] = a + b; break;
        case Op.Subu: registers[d] = a - b; break;
        case Op.And: registers[d] = a & b; break;
        case Op.Or: registers[d] = a | b; break;
        case Op.Xor: registers[d] = a ^ b; break;
        case Op.Nor: registers[d] = ~(a | b); break;
        case Op.Slt: registers[d] = +(a < b); break;
        case Op.Sltu: registers[d] = +(a >>> 0 < b >>> 0); break;
        case Op.Lui: registers[d] = b << 16; break;
        case Op.Sll: registers[d] = a << b; break;
        case Op.Srl: registers[d] = a >>> b; break;
        case Op.Sra: registers[d] = a >> b; break;
        case Op.Rotr: registers[d] = (a >>> b) | (a << -b); break;
        case Op.Movz: if (b === 0) registers[d] = a; break;
        case Op.Movn: if (b !== 0) registers[d] = a; break;
        case Op.Mul: registers[d] = Math.imul(a, b); break;
        // Translated code checks bounds with this trap, which therefore mostly does nothing.
        case Op.Tgeu: if (a >>> 0 >= b >>> 0) executeRareOperation(context, index); break;
        default: executeRareOperation(context, index);
      }
      if (context.pause !== Pause.None) {
        if (context.pause === Pause.System) {
          end += 2;
          index = nextIndex;
        }
        break;
      }
    }
    flags = 0;
    index = nextIndex++;
  }
  context.traceEnd = end;
  context.pc = code.addressOf(index);
}

/** Whether a load or store at `offset` may go ahead; if not, the context pauses with a fault. */
export function admitAccess(context: Context, index: number, offset: number): boolean {
  const timing = context.code.decoded[index * Decoded.Stride + Decoded.Timing];
  const widthBytes = (timing >> Timing.AlignmentShift) + 1;
  const refusal = context.space.refusal(offset >>> 0, widthBytes, (timing & Timing.IsStore) !== 0);
  if (refusal === undefined) return true;
  context.pauseForFault(index, refusal, { address: (context.program.startAddress + offset) >>> 0 });
  return false;
}

function isRareBranchTaken({ registers, code }: Context, op: Op, value: number, index: number): boolean {
  if (op === Op.Blez) return value <= 0;
  if (op === Op.Bgtz) return value > 0;
  if (op === Op.Bltz) return value < 0;
  if (op === Op.Bgez) return value >= 0;
  const condition = (registers[Register.FpConditions] >> ((code.words[index] >> 18) & 7)) & 1;
  return condition === (op === Op.Bc1t ? 1 : 0);
}
