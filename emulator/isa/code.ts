import type { Machine } from "../machine.js";
import { Line } from "../memory/block.js";
import { Access, PAGE_BYTES, type Program } from "../program.js";
import { Decoded, Flag } from "./decoded.js";
import { accessBytes, findInstruction, type Instruction } from "./instructions.js";
import { FpFormat, Op, Unit } from "./op.js";
import { isRegister, type Operand, operandValue } from "./operands.js";
import { Register } from "./registers.js";

/** The fields of a decoded instruction that say what it does. */
export interface Operation {
  readonly op: Op;
  readonly unit: Unit;
  readonly endsFetchBlock: boolean;
  /** As `Decoded` describes them. */
  readonly d: number;
  readonly s: number;
  readonly t: number;
  readonly immediate: number;
  readonly isLikely: boolean;
  readonly isDouble: boolean;
  readonly word: number;
}

const UNKNOWN: Operation = {
  op: Op.Unknown,
  unit: Unit.Alu,
  endsFetchBlock: false,
  d: 0,
  s: 0,
  t: 0,
  immediate: 0,
  isLikely: false,
  isDouble: false,
  word: 0,
};

/** Both halves of a floating-point register count as one when instructions wait for each other. */
function dependenceOf(register: number): number {
  return register >= Register.Fp ? register & ~1 : register;
}

/** See `Decoded.LineFlags`. */
function lineFlagsOf({ op, unit }: Instruction): number {
  if (op >= Op.FirstStore) return Line.Stored;
  return op >= Op.FirstLoad || unit >= Unit.Divider ? Line.Present : 0;
}

/** The span of a program's executable segments: the address of instruction 0, and how many there are. */
export function codeExtent(program: Program): { baseAddress: number; length: number } {
  const segments = program.segments.filter(({ access }) => access & Access.Execute);
  const lowest = Math.min(program.endAddress, ...segments.map(({ address }) => address));
  const end = Math.max(lowest, ...segments.map(({ address, bytes }) => address + bytes.length));
  const baseAddress = lowest - (lowest % PAGE_BYTES);
  return { baseAddress, length: Math.ceil((end - baseAddress) / 4) };
}

/** A program's instructions, by index, decoded on first use. Contexts that run the same program share it. */
export class Code {
  readonly baseAddress: number;
  readonly length: number;
  private readonly operations = new Map<number, Operation>();
  /** The same memory as `decoded`. */
  private readonly bytes: Uint8Array;

  /** `words` and `decoded` have room for each instruction, and start as zeros. */
  constructor(
    readonly program: Program,
    private readonly machine: Machine,
    readonly words: Int32Array,
    private readonly decoded: DataView,
  ) {
    ({ baseAddress: this.baseAddress, length: this.length } = codeExtent(program));
    this.bytes = new Uint8Array(decoded.buffer, decoded.byteOffset, decoded.byteLength);
    const image = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    for (const { address, bytes, access } of program.segments) {
      if (access & Access.Execute) image.set(bytes, address - this.baseAddress);
    }
  }

  /** Never negative; `length` or more for an address outside the code. */
  indexOf(address: number): number {
    return (address - this.baseAddress) >>> 2;
  }

  addressOf(index: number): number {
    return (this.baseAddress + index * 4) >>> 0;
  }

  /** Decodes the instruction if that has not been done. Outside the code, every instruction is unknown. */
  operationAt(index: number): Operation {
    if (index >= this.length) return UNKNOWN;
    let operation = this.operations.get(index);
    if (!operation) {
      operation = this.decode(index);
      this.operations.set(index, operation);
    }
    return operation;
  }

  /** While `work` runs, the interpreter takes these instructions for `break`. Compiled code does not. */
  withBreaksAt<Result>(addresses: readonly number[], work: () => Result): Result {
    const indexes = addresses.map((address) => this.indexOf(address));
    const ops = indexes.map((index) => this.operationAt(index).op);
    for (const index of indexes) this.decoded.setUint8(index * Decoded.Bytes + Decoded.Op, Op.Break);
    try {
      return work();
    } finally {
      for (const [at, index] of indexes.entries()) this.decoded.setUint8(index * Decoded.Bytes + Decoded.Op, ops[at]);
    }
  }

  private decode(index: number): Operation {
    const instruction = findInstruction(this.words[index]);
    if (instruction) return this.store(instruction, index);
    this.decoded.setUint8(index * Decoded.Bytes + Decoded.Op, Op.Unknown);
    return UNKNOWN;
  }

  /** Writes the interpreter's form of the instruction, and gives the same as an object. */
  private store(instruction: Instruction, index: number): Operation {
    const { op, unit, latency, isLikely = false, format } = instruction;
    const { d, s, t, immediate, awaited, written } = this.operandsOf(instruction, index);
    const endsFetchBlock = ((index + 1) % (this.machine.cacheLineBytes / 4)) % this.machine.fetchWidth === 0;
    const flags =
      (endsFetchBlock ? Flag.EndsGroup : 0) |
      (isLikely ? Flag.IsLikely : 0) |
      ((accessBytes(op) - 1) << Flag.AlignmentShift);
    const isDouble = format === FpFormat.Double || format === FpFormat.Long;
    const { bytes } = this;
    const at = index * Decoded.Bytes;
    bytes[at + Decoded.Op] = op;
    bytes[at + Decoded.D] = d;
    bytes[at + Decoded.S] = s;
    bytes[at + Decoded.T] = t;
    this.decoded.setInt32(at + Decoded.Immediate, immediate, true);
    for (let place = 0; place < awaited.length; place++) {
      bytes[at + Decoded.Awaited + place] = dependenceOf(awaited[place]);
    }
    bytes[at + Decoded.Written] = dependenceOf(written);
    bytes[at + Decoded.LatencyCycles] = latency ? this.machine[latency] : 1;
    bytes[at + Decoded.UnitShift] = 4 * unit;
    bytes[at + Decoded.LineFlags] = lineFlagsOf(instruction);
    bytes[at + Decoded.Flags] = flags;
    return { op, unit, endsFetchBlock, d, s, t, immediate, isLikely, isDouble, word: this.words[index] };
  }

  private operandsOf({ op, operands, reads, writes }: Instruction, index: number) {
    const sources: number[] = [];
    const awaited: number[] = reads === undefined ? [] : [reads];
    let written: number = writes ?? Register.Discard;
    let d = written;
    // The engines address memory by its offset from the start of the address space.
    let immediate = op >= Op.FirstLoad ? -this.program.startAddress : 0;
    const word = this.words[index];
    const address = this.addressOf(index);
    for (const operand of operands) {
      const { kind, role } = operand;
      const value = operandValue(operand, word, address);
      if (kind === "signed" || kind === "unsigned") immediate += value;
      if (kind === "branch" || kind === "jump") immediate = this.indexOf(value);
      if (!isRegister(operand)) continue;
      const register = this.registerWord(operand, value);
      if (role !== "written") awaited.push(register);
      if (role === "source") sources.push(register);
      else if (role === "stored") d = register;
      else d = written = register === Register.Zero ? Register.Discard : register;
    }
    // A multiply-add's third source takes the immediate's place.
    return { d, s: sources[0] ?? 0, t: sources[1] ?? 0, immediate: sources[2] ?? immediate | 0, awaited, written };
  }

  /** Where a register that an instruction names by `number` lies in the register file. */
  private registerWord({ kind }: Operand, number: number): number {
    if (kind === "gpr") return number;
    const paired = this.program.pairedFpRegisters === true;
    if (paired && kind === "single") return Register.Fp + number;
    return Register.Fp + (paired ? number & ~1 : 2 * number) + (kind === "high" ? 1 : 0);
  }
}
