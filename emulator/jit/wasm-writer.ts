/** Writes the small part of WebAssembly's binary format that compiled regions need. */

// biome-ignore format: related opcodes share a line
export const enum Wasm {
  Unreachable = 0x00, Block = 0x02, Loop = 0x03, If = 0x04, Else = 0x05, End = 0x0b,
  Br = 0x0c, BrIf = 0x0d, BrTable = 0x0e, Call = 0x10, Select = 0x1b,
  LocalGet = 0x20, LocalSet = 0x21, LocalTee = 0x22,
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

function pushUnsigned(bytes: number[], value: number): number[] {
  let rest = value;
  for (; rest >= 128; rest >>>= 7) bytes.push((rest & 127) | 128);
  bytes.push(rest);
  return bytes;
}

function unsigned(value: number): number[] {
  return pushUnsigned([], value);
}

function vector(items: readonly (readonly number[])[]): number[] {
  return unsigned(items.length).concat(items.flat());
}

function sized(bytes: readonly number[]): number[] {
  return unsigned(bytes.length).concat(bytes);
}

function name(text: string): number[] {
  return sized([...Buffer.from(text)]);
}

/** The body of one function. */
export class WasmWriter {
  private readonly bytes: number[];
  private readonly openLabels: Label[] = [];
  private readonly hints: number[][] = [];

  constructor(locals: readonly ValueType[]) {
    this.bytes = vector(locals.map((type) => [1, type]));
  }

  /** How many blocks are open. */
  get depth(): number {
    return this.openLabels.length;
  }

  op(opcode: Wasm, immediate?: number): this {
    const isVector = opcode >> 8 === VECTOR_PREFIX;
    this.bytes.push(isVector ? VECTOR_PREFIX : opcode);
    if (isVector) pushUnsigned(this.bytes, opcode & 0xff);
    if (immediate !== undefined) pushUnsigned(this.bytes, immediate);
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
    this.bytes.push(opcode);
    let rest = value | 0;
    for (; rest < -64 || rest > 63; rest >>= 7) this.bytes.push((rest & 127) | 128);
    this.bytes.push(rest & 127);
    return this;
  }

  double(value: number): this {
    this.bytes.push(Wasm.F64Const, ...new Uint8Array(Float64Array.of(value).buffer));
    return this;
  }

  /** An operation whose second operand is a constant. */
  with(opcode: Wasm, value: number): this {
    return this.constant(value).op(opcode);
  }

  /** A load or store, at an offset from the address on the stack. */
  access(opcode: Wasm, offset: number): this {
    pushUnsigned(this.op(opcode, 0).bytes, offset);
    return this;
  }

  /** Opens a block, a loop or an `if`. */
  open(opcode: Wasm, label: Label = {}): Label {
    this.bytes.push(opcode, NO_RESULT);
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
    this.hints.push([...unsigned(this.bytes.length), 1, +isTaken]);
    return this;
  }

  branch(opcode: Wasm.Br | Wasm.BrIf, label: Label): this {
    return this.op(opcode, this.depthOf(label));
  }

  /** The last label is also taken for any larger value. */
  branchTable(labels: readonly Label[]): this {
    this.op(Wasm.BrTable, labels.length - 1);
    for (const label of labels) pushUnsigned(this.bytes, this.depthOf(label));
    return this;
  }

  /** A module that imports core.memory and some functions of `core`, in order, and exports this function as "run". Each takes so many words, and returns nothing. */
  finish(parameters: number, imports: Readonly<Record<string, number>>): Uint8Array<ArrayBuffer> {
    const types = [...Object.values(imports), parameters].map((count) => [
      0x60,
      ...sized(Array(count).fill(ValueType.I32)),
      0,
    ]);
    const functions = Object.keys(imports).map((field, index) => [...name("core"), ...name(field), 0, index]);
    const own = functions.length;
    const sections: [Section, number[]][] = [
      [Section.Type, vector(types)],
      [Section.Import, vector([...functions, [...name("core"), ...name("memory"), 2, 0, 0]])],
      [Section.Function, vector([[own]])],
      [Section.Export, vector([[...name("run"), 0, own]])],
      [Section.Custom, name("metadata.code.branch_hint").concat(1, own, vector(this.hints))],
    ];
    const header = [0, ...Buffer.from("asm"), 1, 0, 0, 0];
    // The body is long, and is copied only once.
    const body = this.op(Wasm.End).bytes;
    const bodyHead = [1, ...unsigned(body.length)];
    const head = header
      .concat(...sections.map(([id, bytes]) => [id as number].concat(sized(bytes))))
      .concat(Section.Code, unsigned(bodyHead.length + body.length), bodyHead);
    const module = new Uint8Array(head.length + body.length);
    module.set(head);
    module.set(body, head.length);
    return module;
  }

  private depthOf(label: Label): number {
    return this.openLabels.length - 1 - this.openLabels.lastIndexOf(label);
  }
}
