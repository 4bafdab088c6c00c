/** A decoded WebAssembly module, holding only the features that we translate. */

export type ValueType = "i32" | "i64" | "f32" | "f64" | "funcref" | "externref";

export interface Signature {
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
}

export interface Instruction {
  /** As in the text format, such as "i32.add". */
  readonly name: string;
  /** An index, a label, a memory offset, or the low 32 bits of a constant. */
  readonly immediate: number;
  /** The high 32 bits of a 64-bit constant. */
  readonly high?: number;
  /** A second index: the table of a call_indirect or a table.init, or the source of a table.copy. */
  readonly second?: number;
  /** Of a block, loop or if: its one result, or the index of its signature. */
  readonly blockType?: ValueType | number;
  /** Of a br_table; `immediate` is its default. */
  readonly labels?: readonly number[];
}

export interface FunctionBody {
  readonly locals: readonly { readonly count: number; readonly type: ValueType }[];
  readonly instructions: readonly Instruction[];
}

export type ExternalKind = "function" | "table" | "memory" | "global";

export interface External {
  readonly kind: ExternalKind;
  /** Among the module's own of that kind, where imports come first. */
  readonly index: number;
}

export interface Import extends External {
  readonly module: string;
  readonly name: string;
}

export interface Global {
  readonly type: ValueType;
  readonly mutable: boolean;
  /** A constant expression: a constant, ref.null, ref.func or global.get. An imported global starts as zero. */
  initial: Instruction;
}

export interface SizeRange {
  readonly initial: number;
  readonly maximum: number | undefined;
}

export interface ElementSegment {
  /** Constant expressions. A segment that only declares its functions has none. */
  readonly items: readonly Instruction[];
  /** Where it goes at the start. Without this it waits for table.init. */
  readonly target?: { readonly table: number; readonly offset: Instruction };
}

export interface DataSegment {
  readonly bytes: Uint8Array;
  /** Where it goes at the start. Without this it waits for memory.init. */
  readonly offset?: Instruction;
}

export interface Module {
  types: Signature[];
  imports: Import[];
  exports: Map<string, External>;
  /** Of the functions that are not imported. */
  bodies: FunctionBody[];
  functionTypes: number[];
  functionNames: Map<number, string>;
  startFunction?: number;
  globals: Global[];
  tables: SizeRange[];
  elements: ElementSegment[];
  /** In pages of 64 KB. */
  memory?: SizeRange;
  data: DataSegment[];
  /** What a position-independent module needs its loader to set aside. */
  relocatable?: { readonly memoryBytes: number; readonly alignmentBytes: number; readonly tableEntries: number };
}

export function emptyModule(): Module {
  const functions = { types: [], bodies: [], functionTypes: [], functionNames: new Map() };
  return { ...functions, imports: [], exports: new Map(), globals: [], tables: [], elements: [], data: [] };
}

export function functionSignature(module: Module, functionIndex: number): Signature {
  return module.types[module.functionTypes[functionIndex]];
}

/** Undefined for an imported function. */
export function functionBody(module: Module, functionIndex: number): FunctionBody | undefined {
  return module.bodies[functionIndex - module.functionTypes.length + module.bodies.length];
}

export function blockSignature(module: Module, { blockType }: Instruction): Signature {
  if (typeof blockType === "number") return module.types[blockType];
  return { parameters: [], results: blockType ? [blockType] : [] };
}

/** The index of the function or global that is exported by this name. */
export function exported(module: Module, kind: ExternalKind, name: string): number | undefined {
  const entry = module.exports.get(name);
  return entry?.kind === kind ? entry.index : undefined;
}

export function* allInstructions(module: Module): Generator<Instruction> {
  for (const { instructions } of module.bodies) yield* instructions;
}

/** A constant expression without global.get. */
export function evaluate(module: Module, constant: Instruction): Instruction {
  let value = constant;
  while (value.name === "global.get") value = module.globals[value.immediate].initial;
  return value;
}

/** Equal signatures have equal texts, such as "(i32, i32) -> i32". */
export function signatureText({ parameters, results }: Signature): string {
  return `(${parameters.join(", ")}) -> ${results.join(", ") || "void"}`;
}
