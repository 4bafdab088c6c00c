import type { Machine } from "../machine.js";
import { Access, PAGE_BYTES, type Program } from "../program.js";
import { findInstruction, type Instruction } from "./instructions.js";
import { accessBytes, FpFormat, Op, Unit } from "./op.js";
import { isRegister, type Operand, operandValue } from "./operands.js";
import { Register } from "./registers.js";

/** The words of one decoded instruction. */
export const enum Decoded {
  /** Bytes, from the lowest: the Op, the data register d, and the sources s and t, as words of the register file. */
  Operation,
  /** Added to t. Of a branch, the target's index; of a load or store, less the start of the address space. */
  Immediate,
  /** Bytes: three registers that it waits for, and the one that it writes. */
  Dependences,
  /** `Timing` fields. */
  Timing,
  Stride,
}

export const enum Timing {
  LatencyMask = 0xff,
  UnitShift = 8,
  UnitMask = 7,
  IsLikely = 1 << 11,
  IsStore = 1 << 12,
  IsDouble = 1 << 13,
  /** accessBytes - 1 stands above this shift. */
  AlignmentShift = 16,
}

const NO_DEPENDENCES = Register.Discard << 24;

/** Both halves of a floating-point register count as one when instructions wait for each other. */
function dependenceOf(register: number): number {
  return register >= Register.Fp ? register & ~1 : register;
}

/** A program's instructions, by index, decoded on first use. Contexts that run the same program share it. */
export class Code {
  /** The address of instruction 0, at the start of a page. */
  readonly baseAddress: number;
  readonly length: number;
  readonly words: Int32Array;
  readonly decoded: Int32Array;

  constructor(
    readonly program: Program,
    private readonly machine: Machine,
  ) {
    const segments = program.segments.filter(({ access }) => access & Access.Execute);
    const lowest = Math.min(program.endAddress, ...segments.map(({ address }) => address));
    const end = Math.max(lowest, ...segments.map(({ address, bytes }) => address + bytes.length));
    this.baseAddress = lowest - (lowest % PAGE_BYTES);
    this.length = Math.ceil((end - this.baseAddress) / 4);
    this.words = new Int32Array(this.length);
    const image = new Uint8Array(this.words.buffer);
    for (const { address, bytes } of segments) image.set(bytes, address - this.baseAddress);
    this.decoded = new Int32Array(this.length * Decoded.Stride);
  }

  /** Never negative; `length` or more for an address outside the code. */
  indexOf(address: number): number {
    return (address - this.baseAddress) >>> 2;
  }

  addressOf(index: number): number {
    return (this.baseAddress + index * 4) >>> 0;
  }

  /** The Op of an instruction; Unknown outside the code. */
  opAt(index: number): Op {
    if (index >= this.length) return Op.Unknown;
    if (this.decoded[index * Decoded.Stride] === Op.Undecoded) this.decode(index);
    return this.decoded[index * Decoded.Stride] & 0xff;
  }

  decode(index: number): void {
    const instruction = findInstruction(this.words[index]);
    const fields = instruction ? this.fieldsOf(instruction, index) : [Op.Unknown, 0, NO_DEPENDENCES, 1];
    this.decoded.set(fields, index * Decoded.Stride);
  }

  private fieldsOf(instruction: Instruction, index: number): number[] {
    const { op, operands } = instruction;
    const read = (operand: Operand): number => operandValue(operand, this.words[index], this.addressOf(index));
    const sources: number[] = [];
    const awaited: number[] = instruction.reads === undefined ? [] : [instruction.reads];
    let written: number = instruction.writes ?? Register.Discard;
    let data = written;
    let immediate = op >= Op.FirstLoad ? -this.program.startAddress : 0;
    for (const operand of operands) {
      const { kind, role } = operand;
      if (kind === "signed" || kind === "unsigned") immediate += read(operand);
      if (kind === "branch" || kind === "jump") immediate = this.indexOf(read(operand));
      if (!isRegister(operand)) continue;
      const register = this.registerWord(operand, read(operand));
      if (role !== "written") awaited.push(register);
      if (role === "source") sources.push(register);
      else if (role === "stored") data = register;
      else data = written = register === Register.Zero ? Register.Discard : register;
    }
    const [s = 0, t = 0, thirdSource] = sources;
    const [first = 0, second = 0, third = 0] = awaited.map(dependenceOf);
    return [
      op | (data << 8) | (s << 16) | (t << 24),
      thirdSource ?? immediate,
      first | (second << 8) | (third << 16) | (dependenceOf(written) << 24),
      this.timingOf(instruction),
    ];
  }

  private registerWord({ kind }: Operand, number: number): number {
    if (kind === "gpr") return number;
    const paired = this.program.pairedFpRegisters === true;
    if (paired && kind === "single") return Register.Fp + number;
    return Register.Fp + (paired ? number & ~1 : 2 * number) + (kind === "high" ? 1 : 0);
  }

  private timingOf({ op, unit, latency, isLikely, format }: Instruction): number {
    return (
      (latency ? this.machine[latency] : 1) |
      (unit << Timing.UnitShift) |
      (isLikely ? Timing.IsLikely : 0) |
      (op >= Op.FirstStore ? Timing.IsStore : 0) |
      (format === FpFormat.Double || format === FpFormat.Long ? Timing.IsDouble : 0) |
      (unit === Unit.LoadStore ? (accessBytes(op) - 1) << Timing.AlignmentShift : 0)
    );
  }
}
