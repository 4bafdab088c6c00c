import type { Operation } from "../isa/code.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { type Frame, Local, type Step } from "./frame.js";
import { Wasm, type WasmWriter } from "./wasm-writer.js";

const BINARY = new Map([
  [Op.Addu, Wasm.I32Add],
  [Op.Subu, Wasm.I32Sub],
  [Op.And, Wasm.I32And],
  [Op.Or, Wasm.I32Or],
  [Op.Xor, Wasm.I32Xor],
  [Op.Slt, Wasm.I32LtS],
  [Op.Sltu, Wasm.I32LtU],
  [Op.Sll, Wasm.I32Shl],
  [Op.Srl, Wasm.I32ShrU],
  [Op.Sra, Wasm.I32ShrS],
  [Op.Rotr, Wasm.I32Rotr],
  [Op.Mul, Wasm.I32Mul],
]);

const TRAP_CONDITIONS = new Map([
  [Op.Teq, Wasm.I32Eq],
  [Op.Tne, Wasm.I32Ne],
  [Op.Tge, Wasm.I32GeS],
  [Op.Tgeu, Wasm.I32GeU],
  [Op.Tlt, Wasm.I32LtS],
  [Op.Tltu, Wasm.I32LtU],
]);

function pushBoth(frame: Frame, operation: Operation): WasmWriter {
  frame.read(operation.s);
  return frame.readSecond(operation);
}

/** Pushes whether the condition code that a branch or conditional move names has the value that it asks for. */
export function pushConditionMet(frame: Frame, { word }: Operation): WasmWriter {
  const writer = frame.read(Register.FpConditions).with(Wasm.I32And, 1 << ((word >> 18) & 7));
  return (word >> 16) & 1 ? writer : writer.op(Wasm.I32Eqz);
}

/** How to push the result of an operation that only writes its data register; undefined for the others. */
function resultOf(frame: Frame, operation: Operation): (() => void) | undefined {
  const { op, d, s, immediate, word } = operation;
  const binary = BINARY.get(op);
  /** For `ext` and `ins`: ones up to the bit that the size field names. */
  const fieldMask = -1 >>> (31 - ((word >> 11) & 31));
  const choose = (pushCondition: () => WasmWriter) => (): void => {
    frame.read(s);
    frame.read(d);
    pushCondition().op(Wasm.Select);
  };
  if (binary !== undefined) return () => pushBoth(frame, operation).op(binary);
  // biome-ignore format: one line an operation
  switch (op) {
    case Op.Nor: return () => pushBoth(frame, operation).op(Wasm.I32Or).with(Wasm.I32Xor, -1);
    case Op.Lui: return () => frame.writer.constant(immediate << 16);
    case Op.Movn: return choose(() => frame.readSecond(operation));
    case Op.Movz: return choose(() => frame.readSecond(operation).op(Wasm.I32Eqz));
    case Op.Movf: case Op.Movt: return choose(() => pushConditionMet(frame, operation));
    case Op.Clz: return () => frame.read(s).op(Wasm.I32Clz);
    case Op.Seb: return () => frame.read(s).op(Wasm.I32Extend8S);
    case Op.Seh: return () => frame.read(s).op(Wasm.I32Extend16S);
    case Op.Ext: return () => frame.read(s).with(Wasm.I32ShrU, immediate).with(Wasm.I32And, fieldMask);
    case Op.Mfhi: return () => frame.read(Register.Hi);
    case Op.Mflo: return () => frame.read(Register.Lo);
    case Op.ReadUserLocal: return () => frame.read(Register.UserLocal);
    case Op.Wsbh: return () => {
      frame.read(s).with(Wasm.I32And, 0x00ff00ff).with(Wasm.I32Shl, 8);
      frame.read(s).with(Wasm.I32ShrU, 8).with(Wasm.I32And, 0x00ff00ff).op(Wasm.I32Or);
    };
    case Op.Ins: return () => {
      frame.read(s).with(Wasm.I32Shl, immediate).with(Wasm.I32And, fieldMask);
      frame.read(d).with(Wasm.I32And, ~(fieldMask & (-1 << immediate))).op(Wasm.I32Or);
    };
    default: return undefined;
  }
}

function emitMultiply(frame: Frame, { op, s, t }: Operation): void {
  const { writer } = frame;
  const extend = op === Op.Mult || op === Op.Madd || op === Op.Msub ? Wasm.I64ExtendI32S : Wasm.I64ExtendI32U;
  const accumulates = op >= Op.Madd;
  if (accumulates) {
    frame.read(Register.Hi).op(Wasm.I64ExtendI32U).constant(32, Wasm.I64Const).op(Wasm.I64Shl);
    frame.read(Register.Lo).op(Wasm.I64ExtendI32U).op(Wasm.I64Or);
  }
  frame.read(s).op(extend);
  frame.read(t).op(extend).op(Wasm.I64Mul);
  if (accumulates) writer.op(op >= Op.Msub ? Wasm.I64Sub : Wasm.I64Add);
  writer.set(Local.Wide);
  frame.write(Register.Lo, () => writer.get(Local.Wide).op(Wasm.I32WrapI64));
  frame.write(Register.Hi, () =>
    writer.get(Local.Wide).constant(32, Wasm.I64Const).op(Wasm.I64ShrU).op(Wasm.I32WrapI64),
  );
}

function emitDivide(frame: Frame, step: Step): void {
  const { operation } = step;
  // The host would trap on a divisor of 0, and may on -1.
  frame.read(operation.t).with(Wasm.I32Add, 1).with(Wasm.I32GeU, 2);
  frame.quicklyOrInterpret(step, () => {
    frame.write(Register.Lo, () =>
      pushBoth(frame, operation)
        .op(operation.op === Op.Div ? Wasm.I32DivS : Wasm.I32DivU)
        .tee(Local.Scratch),
    );
    frame.write(Register.Hi, () => pushBoth(frame, operation).get(Local.Scratch).op(Wasm.I32Mul).op(Wasm.I32Sub));
  });
}

export function emitInteger(frame: Frame, step: Step): void {
  const { operation } = step;
  const { op, d, s } = operation;
  const result = resultOf(frame, operation);
  const trapCondition = TRAP_CONDITIONS.get(op);
  if (result) {
    if (d !== Register.Discard) frame.write(d, result);
  } else if (trapCondition !== undefined) {
    pushBoth(frame, operation)
      .op(trapCondition)
      .expect(false)
      .when(() => {
        frame.interpret(step);
        frame.writer.op(Wasm.Unreachable);
      });
  } else if (op >= Op.Mult && op <= Op.Msubu) emitMultiply(frame, operation);
  else if (op === Op.Div || op === Op.Divu) emitDivide(frame, step);
  else if (op === Op.Mthi || op === Op.Mtlo)
    frame.write(op === Op.Mthi ? Register.Hi : Register.Lo, () => frame.read(s));
  else if (op !== Op.Nop) frame.interpret(step);
}
