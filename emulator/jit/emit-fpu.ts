/**
 * Floating point, for finite results in the default rounding mode; the interpreter has the rest. Singles are worked
 * out as doubles and then rounded, which gives the same result for each of these operations.
 */
import { Rounding } from "../core/fp-rounding.js";
import { Comparison, USES_CURRENT_ROUNDING } from "../core/fpu.js";
import type { Operation } from "../isa/code.js";
import { FpFormat, Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { pushConditionMet } from "./emit-integer.js";
import { type Frame, Local, type Step } from "./frame.js";
import { Wasm, type WasmWriter } from "./wasm-writer.js";

const BINARY = new Map([
  [Op.FpAdd, Wasm.F64Add],
  [Op.FpSub, Wasm.F64Sub],
  [Op.FpMul, Wasm.F64Mul],
  [Op.FpDiv, Wasm.F64Div],
]);

/** By `Rounding`. */
const ROUNDINGS = [Wasm.F64Nearest, Wasm.F64Trunc, Wasm.F64Ceil, Wasm.F64Floor];
/** Anything smaller stays finite as a single. */
const SINGLE_BOUND = 2 ** 127;

function pushFloat(frame: Frame, register: number, isDouble: boolean): WasmWriter {
  return isDouble ? frame.load(Wasm.F64Load, register) : frame.load(Wasm.F32Load, register).op(Wasm.F64PromoteF32);
}

/** Takes a double off the stack, and runs `store` with it in Local.Float if it is ordinary and below `bound`. */
function finish(frame: Frame, step: Step, bound: number, store: () => void): void {
  frame.writer.tee(Local.Float).op(Wasm.F64Abs).double(bound).op(Wasm.F64Lt);
  frame.read(Register.FpCareful).op(Wasm.I32GtS);
  frame.quicklyOrInterpret(step, store);
}

function finishFloat(frame: Frame, step: Step, isDouble: boolean): void {
  const { writer } = frame;
  finish(frame, step, isDouble ? Number.POSITIVE_INFINITY : SINGLE_BOUND, () => {
    if (isDouble) frame.store(Wasm.F64Store, step.operation.d, () => writer.get(Local.Float));
    else frame.store(Wasm.F32Store, step.operation.d, () => writer.get(Local.Float).op(Wasm.F32DemoteF64));
  });
}

function emitMove(frame: Frame, operation: Operation): void {
  const { op, d, s, t, isDouble } = operation;
  const copy = (): void => {
    if (isDouble) frame.store(Wasm.I64Store, d, () => frame.load(Wasm.I64Load, s));
    else frame.write(d, () => frame.read(s));
  };
  if (op === Op.FpMov) copy();
  else if (op === Op.FpMovn) frame.read(t).when(copy);
  else if (op === Op.FpMovz) frame.read(t).op(Wasm.I32Eqz).when(copy);
  else if (op === Op.FpMovf || op === Op.FpMovt) pushConditionMet(frame, operation).when(copy);
  else if (isDouble)
    frame.store(Wasm.F64Store, d, () => frame.load(Wasm.F64Load, s).op(op === Op.FpAbs ? Wasm.F64Abs : Wasm.F64Neg));
  else
    frame.write(d, () =>
      op === Op.FpAbs ? frame.read(s).with(Wasm.I32And, ~(1 << 31)) : frame.read(s).with(Wasm.I32Xor, 1 << 31),
    );
}

function emitCompare(frame: Frame, step: Step): void {
  const { s, t, word, isDouble } = step.operation;
  const code = (word >> 8) & 7;
  const pushBoth = (): WasmWriter => {
    pushFloat(frame, s, isDouble);
    return pushFloat(frame, t, isDouble);
  };
  // The difference is finite only if neither is a NaN.
  pushBoth().op(Wasm.F64Sub);
  finish(frame, step, Number.POSITIVE_INFINITY, () =>
    frame.write(Register.FpConditions, () => {
      frame.read(Register.FpConditions).with(Wasm.I32And, ~(1 << code));
      if (!(word & (Comparison.Less | Comparison.Equal))) return;
      const relation = !(word & Comparison.Less) ? Wasm.F64Eq : word & Comparison.Equal ? Wasm.F64Le : Wasm.F64Lt;
      pushBoth().op(relation).with(Wasm.I32Shl, code).op(Wasm.I32Or);
    }),
  );
}

function emitMultiplyAdd(frame: Frame, step: Step): void {
  const { op, s, t, immediate, isDouble } = step.operation;
  pushFloat(frame, t, isDouble);
  pushFloat(frame, immediate, isDouble).op(Wasm.F64Mul);
  if (!isDouble) frame.writer.op(Wasm.F32DemoteF64).op(Wasm.F64PromoteF32);
  pushFloat(frame, s, isDouble).op(op === Op.FpMadd || op === Op.FpNmadd ? Wasm.F64Add : Wasm.F64Sub);
  if (op >= Op.FpNmadd) frame.writer.op(Wasm.F64Neg);
  finishFloat(frame, step, isDouble);
}

function emitToInteger(frame: Frame, step: Step): void {
  const { op, d, s, word, isDouble } = step.operation;
  const { writer } = frame;
  pushFloat(frame, s, isDouble).op(ROUNDINGS[word & USES_CURRENT_ROUNDING ? Rounding.Nearest : word & 3]);
  if (op === Op.FpToWord)
    finish(frame, step, 2 ** 31, () => frame.write(d, () => writer.get(Local.Float).op(Wasm.I32TruncF64S)));
  else
    finish(frame, step, 2 ** 63, () =>
      frame.store(Wasm.I64Store, d, () => writer.get(Local.Float).op(Wasm.I64TruncF64S)),
    );
}

export function emitFpu(frame: Frame, step: Step): void {
  const { op, s, t, word, isDouble } = step.operation;
  const binary = BINARY.get(op);
  const format: FpFormat = (word >> 21) & 31;
  if (binary !== undefined) {
    pushFloat(frame, s, isDouble);
    pushFloat(frame, t, isDouble).op(binary);
    finishFloat(frame, step, isDouble);
  } else if (op === Op.FpSqrt) {
    pushFloat(frame, s, isDouble).op(Wasm.F64Sqrt);
    finishFloat(frame, step, isDouble);
  } else if ((op === Op.FpToSingle || op === Op.FpToDouble) && format !== FpFormat.Long) {
    if (format === FpFormat.Word) frame.read(s).op(Wasm.F64ConvertI32S);
    else pushFloat(frame, s, isDouble);
    finishFloat(frame, step, op === Op.FpToDouble);
  } else if (op >= Op.FpMov && op <= Op.FpNeg) emitMove(frame, step.operation);
  else if (op === Op.FpCompare) emitCompare(frame, step);
  else if (op >= Op.FpMadd && op <= Op.FpNmsub) emitMultiplyAdd(frame, step);
  else if (op === Op.FpToWord || op === Op.FpToLong) emitToInteger(frame, step);
  else frame.interpret(step);
}
