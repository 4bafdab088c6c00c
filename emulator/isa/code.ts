import type { Machine } from "../machine.js";
import { Access, PAGE_BYTES, type Program } from "../program.js";
import { Decoded, Flag } from "./decoded.js";
import { findInstruction } from "./instructions.js";
import { FpFormat, Op, Unit } from "./op.js";
import { RULE_BOOK_BYTES, RuleWriter } from "./rule-writer.js";
import { RuleBook } from "./rules.js";

/** Where a program's code lies in physical memory, which starts as zeros. */
export interface CodeStorage {
  readonly wordsBase: number;
  readonly decodedBase: number;
  /** Right after the decoded instructions, where the interpreter looks for it. */
  readonly ruleBookBase: number;
}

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
  readonly words: Int32Array;
  private readonly operations = new Map<number, Operation>();
  private readonly decoded: DataView;
  private readonly rules: RuleWriter;

  /** `decodeInCore` fills in the `Decoded` form of an instruction whose opcode has its rules. */
  constructor(
    readonly program: Program,
    machine: Machine,
    memory: ArrayBufferLike,
    { wordsBase, decodedBase, ruleBookBase }: CodeStorage,
    private readonly decodeInCore: (index: number) => void,
  ) {
    ({ baseAddress: this.baseAddress, length: this.length } = codeExtent(program));
    this.words = new Int32Array(memory, wordsBase, this.length);
    this.decoded = new DataView(memory, decodedBase, this.length * Decoded.Bytes);
    const book = new DataView(memory, ruleBookBase, RULE_BOOK_BYTES);
    book.setUint32(RuleBook.WordsBase, wordsBase, true);
    book.setUint32(RuleBook.DecodedBase, decodedBase, true);
    book.setUint32(RuleBook.CodeAddress, this.baseAddress, true);
    this.rules = new RuleWriter(book, program, machine);
    const image = new Uint8Array(memory, wordsBase, this.words.byteLength);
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
      operation = this.readOperation(index);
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

  /** The core does this by itself for an opcode that it has met. */
  decode(index: number): void {
    if (this.decoded.getUint8(index * Decoded.Bytes + Decoded.Op) !== Op.Undecoded) return;
    this.rules.writeRulesFor(this.words[index]);
    this.decodeInCore(index);
  }

  private readOperation(index: number): Operation {
    this.decode(index);
    const word = this.words[index];
    const instruction = findInstruction(word);
    if (!instruction) return UNKNOWN;
    const { op, unit, isLikely = false, format } = instruction;
    const { decoded } = this;
    const at = index * Decoded.Bytes;
    return {
      op,
      unit,
      endsFetchBlock: (decoded.getUint8(at + Decoded.Flags) & Flag.EndsGroup) !== 0,
      d: decoded.getUint8(at + Decoded.D),
      s: decoded.getUint8(at + Decoded.S),
      t: decoded.getUint8(at + Decoded.T),
      immediate: decoded.getInt32(at + Decoded.Immediate, true),
      isLikely,
      isDouble: format === FpFormat.Double || format === FpFormat.Long,
      word,
    };
  }
}
