/** The locals of a compiled region, and its ways to the guest's registers and to the core. */
import type { Operation } from "../isa/code.js";
import { Register } from "../isa/registers.js";
import { Block } from "../memory/block.js";
import { Slice } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import { ValueType, Wasm, WasmWriter } from "./wasm-writer.js";

export const enum Local {
  /** The parameters: the context's block, and the label of the block to go to. */
  Context,
  Label,
  Condition,
  Scratch,
  /** The address of the next instruction, on leaving. */
  Target,
  Wide,
  Float,
  Counts,
  Costs,
  FirstRegister,
}

/** The core's functions that compiled code calls, in the order of `CoreCall`. */
export const CORE_IMPORTS = {
  touchData: { parameters: 4, results: 0 },
  touchCode: { parameters: 2, results: 0 },
  executeRareOperation: { parameters: 2, results: 1 },
  executeRareAccess: { parameters: 4, results: 0 },
  unwind: { parameters: 1, results: 0 },
};

export const enum CoreCall {
  TouchData,
  TouchCode,
  ExecuteRareOperation,
  ExecuteRareAccess,
  Unwind,
}

/** An instruction, and where it stands. */
export interface Step {
  readonly operation: Operation;
  readonly index: number;
  /** Within its block. */
  readonly position: number;
}

const MAX_REGISTER_LOCALS = Number(process.env.K ?? 31);

/** The integer registers that the blocks use most. */
function busiestRegisters(blocks: readonly BasicBlock[]): number[] {
  const uses = new Float64Array(Register.Ra + 1);
  for (const { operations, runs } of blocks) {
    for (const { d, s, t } of operations)
      for (const register of [d, s, t]) if (register < uses.length) uses[register] += runs;
  }
  const used = [...uses.keys()].filter((register) => register !== Register.Zero && uses[register] > 0);
  return used.sort((a, b) => uses[b] - uses[a]).slice(0, MAX_REGISTER_LOCALS);
}

export class Frame {
  readonly writer: WasmWriter;
  /** By register. The others stay in the context's block. */
  private readonly locals: Map<number, number>;
  private readonly writtenRegisters = new Set<number>();

  constructor(
    blocks: readonly BasicBlock[],
    readonly sliceAddress: number,
  ) {
    const registers = busiestRegisters(blocks);
    const { I32, I64, F64, V128 } = {
      I32: ValueType.I32,
      I64: ValueType.I64,
      F64: ValueType.F64,
      V128: ValueType.V128,
    };
    this.locals = new Map(registers.map((register, at) => [register, Local.FirstRegister + at]));
    this.writer = new WasmWriter([I32, I32, I32, I64, F64, V128, V128, ...registers.map(() => I32)]);
  }

  enter(): void {
    for (const register of this.locals.keys()) this.reload(register);
    this.writer
      .constant(0)
      .access(Wasm.V128Load, this.sliceAddress + Slice.Counts)
      .set(Local.Counts);
    this.writer
      .constant(0)
      .access(Wasm.V128Load, this.sliceAddress + Slice.Costs)
      .set(Local.Costs);
  }

  leave(): void {
    for (const register of this.writtenRegisters) this.flush(register);
    this.storeSums();
    this.writer.get(Local.Context).get(Local.Target).access(Wasm.I32Store, Block.Pc);
  }

  storeSums(): void {
    this.writer
      .constant(0)
      .get(Local.Counts)
      .access(Wasm.V128Store, this.sliceAddress + Slice.Counts);
    this.writer
      .constant(0)
      .get(Local.Costs)
      .access(Wasm.V128Store, this.sliceAddress + Slice.Costs);
  }

  /** Pushes a word of the register file. */
  read(register: number): WasmWriter {
    const local = this.locals.get(register);
    if (register === Register.Zero) return this.writer.constant(0);
    return local === undefined ? this.load(Wasm.I32Load, register) : this.writer.get(local);
  }

  /** Pushes an operation's second operand: its t plus its immediate. */
  readSecond({ t, immediate }: Operation): WasmWriter {
    if (t === Register.Zero) return this.writer.constant(immediate);
    return immediate === 0 ? this.read(t) : this.read(t).with(Wasm.I32Add, immediate);
  }

  /** Sets a word of the register file to what `push` leaves on the stack. */
  write(register: number, push: () => void): void {
    const local = this.locals.get(register);
    if (local === undefined) this.store(Wasm.I32Store, register, push);
    else {
      push();
      this.writer.set(local);
      this.writtenRegisters.add(register);
    }
  }

  /** Reads the register file in memory. */
  load(opcode: Wasm, register: number): WasmWriter {
    return this.writer.get(Local.Context).access(opcode, Block.Registers + 4 * register);
  }

  store(opcode: Wasm, register: number, push: () => void): void {
    this.writer.get(Local.Context);
    push();
    this.writer.access(opcode, Block.Registers + 4 * register);
  }

  /** Has the core do something to the register file in memory, as the operation would. */
  throughMemory({ d, s, t }: Operation, call: () => void): void {
    for (const register of new Set([d, s, t])) this.flush(register);
    call();
    if (this.locals.has(d)) this.write(d, () => this.load(Wasm.I32Load, d));
  }

  /** Has the interpreter carry out an instruction that neither branches nor touches memory. */
  interpret({ operation, index, position }: Step): void {
    const { writer } = this;
    this.throughMemory(operation, () => {
      writer.get(Local.Context).constant(index).op(Wasm.Call, CoreCall.ExecuteRareOperation).op(Wasm.I32Eqz);
      writer.expect(false).when(() => {
        this.storeSums();
        writer.constant(position).op(Wasm.Call, CoreCall.Unwind).op(Wasm.Unreachable);
      });
    });
  }

  /** Runs `quickly` if the value on the stack is nonzero, and otherwise leaves the instruction to the interpreter. */
  quicklyOrInterpret(step: Step, quickly: () => void): void {
    this.writer.expect(true).when(() => {
      quickly();
      this.writer.op(Wasm.Else);
      this.interpret(step);
    });
  }

  private flush(register: number): void {
    if (this.locals.has(register)) this.store(Wasm.I32Store, register, () => this.read(register));
  }

  private reload(register: number): void {
    this.load(Wasm.I32Load, register).set(this.locals.get(register) as number);
  }
}
