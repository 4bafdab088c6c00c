import type { ContextPlacement } from "../core/layout.js";
import { accessBytes } from "../isa/instructions.js";
import { Op } from "../isa/op.js";
import { Block, Line } from "../memory/block.js";
import { CoreCall, type Frame, Local, type Step } from "./frame.js";
import { Wasm } from "./wasm-writer.js";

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
  writer.get(Local.Scratch).with(Wasm.I32ShrU, placement.lineShift).with(Wasm.I32Shl, 2);
  writer.get(Local.Context).op(Wasm.I32Add).tee(Local.Line).access(Wasm.I32Load8U, Block.Lines);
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

export function emitAccess(frame: Frame, step: Step, placement: ContextPlacement): void {
  const { writer } = frame;
  const { operation } = step;
  const { op, d } = operation;
  const dataOffset = placement.dataBase - placement.block;
  const opcode = OPCODES.get(op);
  const pushAddress = (): typeof writer => writer.get(Local.Context).get(Local.Scratch).op(Wasm.I32Add);
  frame.read(operation.s);
  frame.readSecond(operation).op(Wasm.I32Add).set(Local.Scratch);
  emitLineCheck(frame, step, placement);
  if (opcode === undefined) {
    writer.get(Local.Context).constant(op).constant(d);
    pushAddress().with(Wasm.I32Add, dataOffset).op(Wasm.Call, CoreCall.ExecuteRareAccess);
    frame.reload(d);
  } else if (op >= Op.FirstStore) {
    pushAddress();
    (op === Op.Sdc1 ? frame.load(Wasm.I64Load, d) : frame.read(d)).access(opcode, dataOffset);
  } else if (op === Op.Ldc1) frame.store(Wasm.I64Store, d, () => pushAddress().access(opcode, dataOffset));
  else frame.write(d, () => pushAddress().access(opcode, dataOffset));
}
