/** A decoded WebAssembly module, holding only the features that we translate. */

export type ValueType = "i32" | "i64" | "f32" | "f64";

export interface Signature {
  readonly parameters: readonly ValueType[];
  readonly result: ValueType | undefined;
}

export interface Instruction {
  /** As in the text format, such as "i32.add". */
  readonly name: string;
  /** An index, a label, a memory offset, or the low 32 bits of a constant. */
  readonly immediate: number;
  /** The high 32 bits of a 64-bit constant. */
  readonly high?: number;
  /** Of a block, loop or if. */
  readonly result?: ValueType;
  /** Of a br_table; `immediate` is its default. */
  readonly labels?: readonly number[];
}

export interface FunctionBody {
  readonly locals: readonly { readonly count: number; readonly type: ValueType }[];
  readonly instructions: readonly Instruction[];
}

export interface Import {
  readonly module: string;
  readonly name: string;
}

export interface Global {
  readonly type: ValueType;
  readonly mutable: boolean;
  readonly initial: Instruction;
}

export interface SizeRange {
  readonly initial: number;
  readonly maximum: number | undefined;
}

export interface Module {
  types: Signature[];
  /** Functions are numbered imports first, then bodies. */
  imports: Import[];
  bodies: FunctionBody[];
  functionTypes: number[];
  functionNames: Map<number, string>;
  exportedFunctions: Map<string, number>;
  startFunction: number | undefined;
  globals: Global[];
  table: SizeRange | undefined;
  elements: { readonly offset: number; readonly functions: readonly number[] }[];
  /** In pages of 64 KB. */
  memory: SizeRange | undefined;
  data: { readonly offset: number; readonly bytes: Uint8Array }[];
}

export function functionSignature(module: Module, functionIndex: number): Signature {
  return module.types[module.functionTypes[functionIndex]];
}

/** Equal signatures have equal texts, such as "(i32, i32) -> i32". */
export function signatureText({ parameters, result }: Signature): string {
  return `(${parameters.join(", ")}) -> ${result ?? "void"}`;
}
