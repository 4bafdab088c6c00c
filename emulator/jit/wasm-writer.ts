/** Writes the small part of WebAssembly's binary format that compiled regions need. */
import { ByteList } from "../byte-list.js";

// biome-ignore format: related opcodes share a line
export const enum Wasm {
  Unreachable = 0x00, Block = 0x02, Loop = 0x03, If = 0x04, Else = 0x05, End = 0x0b,
  Br = 0x0c, BrIf = 0x0d, BrTable = 0x0e, Call = 0x10, Drop = 0x1a, Select = 0x1b,
  LocalGet = 0x20, LocalSet = 0x21, LocalTee = 0x22, GlobalGet = 0x23, GlobalSet = 0x24,
  I32Load = 0x28, I64Load = 0x29, F32Load = 0x2a, F64Load = 0x2b,
  I32Load8S = 0x2c, I32Load8U = 0x2d, I32Load16S = 0x2e, I32Load16U = 0x2f,
  I32Store = 0x36, I64Store = 0x37, F32Store = 0x38, F64Store = 0x39, I32Store8 = 0x3a, I32Store16 = 0x3b,
  I32Const = 0x41, I64Const = 0x42, F64Const = 0x44,
  I32Eqz = 0x45, I32Eq = 0x46, I32Ne = 0x47, I32LtS = 0x48, I32LtU = 0x49, I32GtS = 0x4a, I32LeS = 0x4c,
  I32GeS = 0x4e, I32GeU = 0x4f,
  F64Eq = 0x61, F64Lt = 0x63, F64Le = 0x65,
  I32Clz = 0x67, I32Add = 0x6a, I32Sub = 0x6b, I32Mul = 0x6c, I32DivS = 0x6d, I32DivU = 0x6e,
  I32And = 0x71, I32Or = 0x72, I32Xor = 0x73, I32Shl = 0x74, I32ShrS = 0x75, I32ShrU = 0x76, I32Rotr = 0x78,
  I64Add = 0x7c, I64Sub = 0x7d, I64Mul = 0x7e, I64Or = 0x84, I64Shl = 0x86, I64ShrU = 0x88,
  F64Abs = 0x99, F64Neg = 0x9a, F64Ceil = 0x9b, F64Floor = 0x9c, F64Trunc = 0x9d, F64Nearest = 0x9e, F64Sqrt = 0x9f,
  F64Add = 0xa0, F64Sub = 0xa1, F64Mul = 0xa2, F64Div = 0xa3,
  I32WrapI64 = 0xa7, I32TruncF64S = 0xaa, I64ExtendI32S = 0xac, I64ExtendI32U = 0xad, I64TruncF64S = 0xb0,
  F32DemoteF64 = 0xb6, F64ConvertI32S = 0xb7, F64PromoteF32 = 0xbb, I32Extend8S = 0xc0, I32Extend16S = 0xc1,
  // Two bytes: the vector prefix, and then a number.
  V128Load = 0xfd00, V128Store = 0xfd0b, I32x4ExtractLane = 0xfd1b, I16x8Add = 0xfd8e, I32x4Add = 0xfdae,
}

export const enum ValueType {
  I32 = 0x7f,
  I64 = 0x7e,
  F64 = 0x7c,
  V128 = 0x7b,
}

const enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

const VECTOR_PREFIX = 0xfd;
const NO_RESULT = 0x40;

/** Names an open block or loop, to branch to. */
export type Label = object;

const HEADER = [0, ...Buffer.from("asm"), 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;

const enum Kind {
  Function = 0,
  Memory = 2,
}

/** The body of one function. */
export class WasmWriter {
  private readonly body = new ByteList();
  private readonly openLabels: Label[] = [];
  private readonly hints = new ByteList();
  private hintCount = 0;

  constructor(locals: readonly ValueType[]) {
    this.body.unsigned(locals.length);
    for (const type of locals) this.body.byte(1).byte(type);
  }

  /** How many blocks are open. */
  get depth(): number {
    return this.openLabels.length;
  }

  op(opcode: Wasm, immediate?: number): this {
    if (opcode >> 8 === VECTOR_PREFIX) this.body.byte(VECTOR_PREFIX).unsigned(opcode & 0xff);
    else this.body.byte(opcode);
    if (immediate !== undefined) this.body.unsigned(immediate);
    return this;
  }

  get(local: number): this {
    return this.op(Wasm.LocalGet, local);
  }

  set(local: number): this {
    return this.op(Wasm.LocalSet, local);
  }

  tee(local: number): this {
    return this.op(Wasm.LocalTee, local);
  }

  constant(value: number, opcode = Wasm.I32Const): this {
    this.body.byte(opcode).signed(value);
    return this;
  }

  double(value: number): this {
    this.body.byte(Wasm.F64Const).append(new Uint8Array(Float64Array.of(value).buffer));
    return this;
  }

  /** An operation whose second operand is a constant. */
  with(opcode: Wasm, value: number): this {
    return this.constant(value).op(opcode);
  }

  /** A load or store, at an offset from the address on the stack. */
  access(opcode: Wasm, offset: number): this {
    this.op(opcode, 0).body.unsigned(offset);
    return this;
  }

  /** Opens a block, a loop or an `if`. */
  open(opcode: Wasm, label: Label = {}): Label {
    this.body.byte(opcode).byte(NO_RESULT);
    this.openLabels.push(label);
    return label;
  }

  close(): this {
    this.openLabels.pop();
    return this.op(Wasm.End);
  }

  /** Runs `body` if the value on the stack is nonzero. */
  when(body: () => void): this {
    this.open(Wasm.If);
    body();
    return this.close();
  }

  /** Tells the optimiser which way the next `if` or `br_if` usually goes. */
  expect(isTaken: boolean): this {
    this.hints.unsigned(this.body.length).byte(1).byte(+isTaken);
    this.hintCount++;
    return this;
  }

  branch(opcode: Wasm.Br | Wasm.BrIf, label: Label): this {
    return this.op(opcode, this.depthOf(label));
  }

  /** The last label is also taken for any larger value. */
  branchTable(labels: readonly Label[]): this {
    this.op(Wasm.BrTable, labels.length - 1);
    for (const label of labels) this.body.unsigned(this.depthOf(label));
    return this;
  }

  /**
   * A module that imports core.memory and some functions of `core`, in order, and exports this function as "run". Each
   * takes so many words, and returns nothing. Function i has type i.
   */
  finish(parameters: number, imports: Readonly<Record<string, number>>): Uint8Array<ArrayBuffer> {
    const names = Object.keys(imports);
    const own = names.length;
    const module = new ByteList().append(HEADER);
    const content = new ByteList();
    const name = (text: string): ByteList => content.sized(Buffer.from(text));
    const section = (id: Section, write: () => void): void => {
      content.length = 0;
      write();
      module.byte(id).sized(content.bytes);
    };
    section(Section.Type, () => {
      content.unsigned(own + 1);
      for (const count of [...Object.values(imports), parameters])
        content.byte(FUNCTION_TYPE).sized(Array(count).fill(ValueType.I32)).sized([]);
    });
    section(Section.Import, () => {
      content.unsigned(own + 1);
      for (const [index, field] of names.entries())
        name("core").sized(Buffer.from(field)).append([Kind.Function, index]);
      name("core").sized(Buffer.from("memory")).append([Kind.Memory, 0, 0]);
    });
    section(Section.Function, () => content.sized([own]));
    section(Section.Export, () => content.unsigned(1).sized(Buffer.from("run")).append([Kind.Function, own]));
    section(Section.Custom, () =>
      name("metadata.code.branch_hint").append([1, own]).unsigned(this.hintCount).append(this.hints.bytes),
    );
    section(Section.Code, () => content.unsigned(1).sized(this.op(Wasm.End).body.bytes));
    return module.bytes;
  }

  private depthOf(label: Label): number {
    return this.openLabels.length - 1 - this.openLabels.lastIndexOf(label);
  }
}
