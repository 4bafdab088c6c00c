import type { ContextPlacement } from "../core/layout.js";
import { accessBytes } from "../isa/instructions.js";
import { Op } from "../isa/op.js";
import { Block, Line } from "../memory/block.js";
import { CoreCall, type Frame, Local, type Step } from "./frame.js";
import type { Stream } from "./strides.js";
import { type Label, Wasm, type WasmWriter } from "./wasm-writer.js";

const OPCODES = new Map([
  [Op.Lb, Wasm.I32Load8S],
  [Op.Lbu, Wasm.I32Load8U],
  [Op.Lh, Wasm.I32Load16S],
  [Op.Lhu, Wasm.I32Load16U],
  [Op.Lw, Wasm.I32Load],
  [Op.Ldc1, Wasm.I64Load],
  [Op.Sb, Wasm.I32Store8],
  [Op.Sh, Wasm.I32Store16],
  [Op.Sw, Wasm.I32Store],
  [Op.Sdc1, Wasm.I64Store],
]);

/** Pushes the flags of the line at the offset in a local, and leaves its address, less `Block.Lines`, in Local.Line. */
function pushLineState({ writer }: Frame, offset: Local, { lineShift }: ContextPlacement): WasmWriter {
  writer.get(offset).with(Wasm.I32ShrU, lineShift).with(Wasm.I32Shl, 2);
  return writer.get(Local.Context).op(Wasm.I32Add).tee(Local.Line).access(Wasm.I32Load8U, Block.Lines);
}

/** A line in the cache was permitted when it came in, so one look at its state checks both protection and cache. */
function emitLineCheck(frame: Frame, { operation, index, position }: Step, placement: ContextPlacement): void {
  const { writer } = frame;
  const isStore = operation.op >= Op.FirstStore;
  const alignmentMask = accessBytes(operation.op) - 1;
  const done = writer.open(Wasm.Block);
  const slow = writer.open(Wasm.Block);
  writer
    .get(Local.Scratch)
    .with(Wasm.I32And, -placement.linedBytes | alignmentMask)
    .expect(false)
    .branch(Wasm.BrIf, slow);
  pushLineState(frame, Local.Scratch, placement);
  // A line with any flag is present.
  if (isStore) writer.with(Wasm.I32And, Line.Writable);
  writer.op(Wasm.I32Eqz).expect(false).branch(Wasm.BrIf, slow);
  if (isStore)
    writer
      .get(Local.Line)
      .constant(Line.Stored | Line.Writable)
      .access(Wasm.I32Store, Block.Lines);
  writer.branch(Wasm.Br, done).close();
  frame.storeSums();
  writer
    .get(Local.Context)
    .get(Local.Scratch)
    .constant((index << 8) | (position << 1) | +isStore)
    .constant(alignmentMask);
  writer.op(Wasm.Call, CoreCall.TouchData).close();
}

/**
 * After a round of a loop: lowers Local.RoundsLeft to the rounds for which the stream stays on its line. Goes to `skip`
 * unless they would all hit, as another stream may have evicted the line.
 */
export function emitStreamCheck(
  frame: Frame,
  { strideBytes, isStored }: Stream,
  offset: Local,
  placement: ContextPlacement,
  skip: Label,
): void {
  const { writer } = frame;
  const lineMask = (1 << placement.lineShift) - 1;
  if (strideBytes !== 0) {
    writer
      .get(offset)
      .with(Wasm.I32Xor, strideBytes > 0 ? lineMask : 0)
      .with(Wasm.I32And, lineMask);
    writer.with(Wasm.I32DivU, Math.abs(strideBytes)).tee(Local.Scratch).get(Local.RoundsLeft);
    writer.get(Local.Scratch).get(Local.RoundsLeft).op(Wasm.I32LtU).op(Wasm.Select).set(Local.RoundsLeft);
  }
  pushLineState(frame, offset, placement);
  if (isStored) writer.with(Wasm.I32And, Line.Writable | Line.Dirty).with(Wasm.I32Eq, Line.Writable | Line.Dirty);
  writer.op(Wasm.I32Eqz).expect(false).branch(Wasm.BrIf, skip);
}

/** Leaves the offset in Local.Scratch. */
export function emitAccess(frame: Frame, step: Step, placement: ContextPlacement, isSureHit: boolean): void {
  const { writer } = frame;
  const { operation } = step;
  const { op, d } = operation;
  const dataOffset = placement.dataBase - placement.block;
  const opcode = OPCODES.get(op);
  const pushAddress = (): typeof writer => writer.get(Local.Context).get(Local.Scratch).op(Wasm.I32Add);
  frame.read(operation.s);
  frame.readSecond(operation).op(Wasm.I32Add).set(Local.Scratch);
  if (!isSureHit) emitLineCheck(frame, step, placement);
  if (opcode === undefined) {
    frame.flush();
    writer.get(Local.Context).constant(op).constant(d);
    pushAddress().with(Wasm.I32Add, dataOffset).op(Wasm.Call, CoreCall.ExecuteRareAccess);
    frame.reload(d);
  } else if (op >= Op.FirstStore) {
    pushAddress();
    (op === Op.Sdc1 ? frame.load(Wasm.I64Load, d) : frame.read(d)).access(opcode, dataOffset);
  } else if (op === Op.Ldc1) frame.store(Wasm.I64Store, d, () => pushAddress().access(opcode, dataOffset));
  else frame.write(d, () => pushAddress().access(opcode, dataOffset));
}
