/** The locals of a compiled region, and its ways to the guest's registers and to the core. */
import type { Operation } from "../isa/code.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { Block } from "../memory/block.js";
import { Slice } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import { MAX_STREAMS } from "./strides.js";
import { ValueType, Wasm, WasmWriter } from "./wasm-writer.js";

export const enum Local {
  /** The parameters: the context's block, and the label of the block to go to. */
  Context,
  Label,
  Condition,
  Scratch,
  Line,
  /** The address of the next instruction, on leaving. */
  Target,
  Wide,
  Float,
  Counts,
  Costs,
  /** What each round of a loop adds to those. */
  RoundCounts,
  RoundCosts,
  FirstRegister,
  /** In a loop with `Stream`s: the rounds for which all stay on their lines, and each one's latest offset. */
  RoundsLeft = FirstRegister + Register.Lo + 1,
  FirstStream,
}

/** The core's functions that compiled code calls, in the order of `CoreCall`, with their numbers of parameters. */
export const CORE_IMPORTS = {
  touchData: 4,
  touchCode: 2,
  executeOrUnwind: 3,
  executeRareAccess: 4,
};

export const enum CoreCall {
  TouchData,
  TouchCode,
  ExecuteOrUnwind,
  ExecuteRareAccess,
}

/** An instruction, and where it stands. */
export interface Step {
  readonly operation: Operation;
  readonly index: number;
  /** Within its block. */
  readonly position: number;
}

/** More than the host can keep in its own registers would only be copied about. */
const MAX_LOOP_REGISTERS = 8;
const LOCAL_REGISTERS = Register.Lo + 1;

/** The integer registers that the blocks read most. */
function busiestRegisters(blocks: readonly BasicBlock[]): number[] {
  const uses = new Float64Array(LOCAL_REGISTERS);
  for (const { operations, runs } of blocks) {
    for (const { op, d, s, t } of operations) {
      for (const register of op >= Op.FirstStore ? [d, s, t] : [s, t])
        if (register < LOCAL_REGISTERS) uses[register] += runs;
    }
  }
  const used = [...uses.keys()].filter((register) => register !== Register.Zero && uses[register] > 0);
  return used.sort((a, b) => uses[b] - uses[a]).slice(0, MAX_LOOP_REGISTERS);
}

/**
 * An integer register is in a local from its first use to the end of the block, or all through an innermost loop.
 * Unless it is held, every write goes to the register file as well. Locals that lived through a whole region would save those stores,
 * but cost V8's optimiser several times as long, and the host has too few registers to gain from them.
 */
export class Frame {
  readonly writer = new WasmWriter([
    ValueType.I32,
    ValueType.I32,
    ValueType.I32,
    ValueType.I32,
    ValueType.I64,
    ValueType.F64,
    ...Array(Local.FirstRegister - Local.Counts).fill(ValueType.V128),
    ...Array(Local.FirstStream + MAX_STREAMS - Local.FirstRegister).fill(ValueType.I32),
  ]);
  private loopRegisters: readonly number[] = [];
  private heldRegisters: readonly number[] = [];
  /** The registers whose locals are up to date. */
  private inLocals = new Set<number>();
  /** Code that is nested deeper than its block may be skipped. */
  private blockDepth = 0;

  constructor(readonly sliceAddress: number) {}

  enter(): void {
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
    this.storeSums();
    this.writer.get(Local.Context).get(Local.Target).access(Wasm.I32Store, Block.Pc);
  }

  /** Before an innermost loop of these blocks; after it, with none. */
  keepThrough(blocks: readonly BasicBlock[]): void {
    this.loopRegisters = busiestRegisters(blocks);
    for (const register of this.loopRegisters) this.load(Wasm.I32Load, register).set(Local.FirstRegister + register);
  }

  beginBlock(): void {
    this.inLocals = new Set([...this.loopRegisters, ...this.heldRegisters]);
    this.blockDepth = this.writer.depth;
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
    if (register === Register.Zero) return this.writer.constant(0);
    if (this.inLocals.has(register)) return this.writer.get(Local.FirstRegister + register);
    this.load(Wasm.I32Load, register);
    return this.keep(register);
  }

  /** Pushes an operation's second operand: its t plus its immediate. */
  readSecond({ t, immediate }: Operation): WasmWriter {
    if (t === Register.Zero) return this.writer.constant(immediate);
    return immediate === 0 ? this.read(t) : this.read(t).with(Wasm.I32Add, immediate);
  }

  /** Sets a word of the register file to what `push` leaves on the stack. */
  write(register: number, push: () => void): void {
    if (this.heldRegisters.includes(register)) {
      push();
      this.writer.set(Local.FirstRegister + register);
      return;
    }
    this.store(Wasm.I32Store, register, () => {
      push();
      this.keep(register);
    });
  }

  /** Before a loop whose accesses cannot fault: what it writes stays in locals until `flush`. After it, with none. */
  holdWritesOf(operations: readonly Operation[]): void {
    const written = operations.filter(({ op, d }) => op < Op.FirstStore && d < LOCAL_REGISTERS && d !== Register.Zero);
    this.heldRegisters = [...new Set(written.map(({ d }) => d))];
    for (const register of this.heldRegisters) this.read(register).set(Local.FirstRegister + register);
  }

  /** Brings the register file up to date. */
  flush(): void {
    for (const register of this.heldRegisters)
      this.store(Wasm.I32Store, register, () => this.writer.get(Local.FirstRegister + register));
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

  /** The core has written to the register file. */
  reload(register: number): void {
    if (this.inLocals.has(register)) this.load(Wasm.I32Load, register).set(Local.FirstRegister + register);
  }

  /** Has the interpreter carry out an instruction that neither branches nor touches memory. */
  interpret({ operation, index, position }: Step): void {
    const { writer } = this;
    this.storeSums();
    this.flush();
    writer.get(Local.Context).constant(index).constant(position).op(Wasm.Call, CoreCall.ExecuteOrUnwind);
    for (const register of new Set([operation.d, Register.Hi, Register.Lo])) this.reload(register);
  }

  /** Runs `quickly` if the value on the stack is nonzero, and otherwise leaves the instruction to the interpreter. */
  quicklyOrInterpret(step: Step, quickly: () => void): void {
    this.writer.expect(true).when(() => {
      quickly();
      this.writer.op(Wasm.Else);
      this.interpret(step);
    });
  }

  /** Copies the value on the stack to the register's local. */
  private keep(register: number): WasmWriter {
    if (register >= LOCAL_REGISTERS) return this.writer;
    if (this.writer.depth === this.blockDepth) this.inLocals.add(register);
    return this.writer.tee(Local.FirstRegister + register);
  }
}
