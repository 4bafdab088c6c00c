/** Decodes value types, instructions and function bodies. */
import { checkLimit, LIMITS } from "../limits.js";
import type { ByteReader } from "./byte-reader.js";
import type { FunctionBody, Instruction, ValueType } from "./module.js";
import { MISCELLANEOUS_PREFIX, OPCODE_NAMES, PREFIX_SCALE, REFUSED_OPCODES } from "./opcodes.js";
import { hex, malformed, unsupported } from "./refusals.js";

const VALUE_TYPES: Readonly<Record<number, ValueType>> = { 127: "i32", 126: "i64", 125: "f32", 124: "f64" };
const EMPTY_BLOCK_TYPE = 0x40;
const MEMORY_INDEX_FOLLOWS = 0x40;

export function valueType(code: number): ValueType {
  if (code in VALUE_TYPES) return VALUE_TYPES[code];
  if (code === 0x7b) throw unsupported("SIMD", "the type v128");
  if (code === 0x70 || code === 0x6f) throw unsupported("reference types", "a value of type funcref or externref");
  if (code === 0x69) throw unsupported("exception handling", "the type exnref");
  if (code === 0x63 || code === 0x64) throw unsupported("typed function references", "a typed reference");
  if (code >= 0x6a && code <= 0x74) throw unsupported("garbage collection", "a reference to the heap");
  throw malformed(`${hex(code)} is no type`);
}

function readBlockType(reader: ByteReader): ValueType | undefined {
  const code = reader.byte();
  if (code === EMPTY_BLOCK_TYPE) return undefined;
  if (code < 0x40 || code >= 0x80) throw unsupported("multi-value", "a block with parameters or several results");
  return valueType(code);
}

function readMemoryIndex(reader: ByteReader): number {
  if (reader.unsigned() !== 0) throw unsupported("multi-memory", "a second memory");
  return 0;
}

export function readTableIndex(reader: ByteReader): void {
  if (reader.unsigned() !== 0) throw unsupported("reference types", "a second table");
}

function readOpcodeName(reader: ByteReader): string {
  const first = reader.byte();
  const opcode = first === MISCELLANEOUS_PREFIX ? first * PREFIX_SCALE + reader.unsigned() : first;
  const name = OPCODE_NAMES.get(opcode);
  if (name !== undefined) return name;
  const refused = REFUSED_OPCODES.get(opcode);
  throw refused ? unsupported(...refused) : malformed(`${hex(opcode)} is no instruction`);
}

export function readInstruction(reader: ByteReader): Instruction {
  const name = readOpcodeName(reader);
  switch (name) {
    case "block":
    case "loop":
    case "if":
      return { name, immediate: 0, result: readBlockType(reader) };
    case "br_table":
      return { name, labels: reader.vector(() => reader.unsigned()), immediate: reader.unsigned() };
    case "call_indirect": {
      const immediate = reader.unsigned();
      readTableIndex(reader);
      return { name, immediate };
    }
    case "memory.copy":
      return { name, immediate: readMemoryIndex(reader) + readMemoryIndex(reader) };
    case "memory.size":
    case "memory.grow":
    case "memory.fill":
      return { name, immediate: readMemoryIndex(reader) };
    case "i32.const":
    case "i64.const": {
      const value = reader.signed();
      return { name, immediate: Number(BigInt.asIntN(32, value)), high: Number(BigInt.asIntN(32, value >> 32n)) };
    }
    case "f32.const":
      return { name, immediate: reader.word() };
    case "f64.const":
      return { name, immediate: reader.word(), high: reader.word() };
  }
  if (/\.(load|store)/.test(name)) {
    const alignment = reader.unsigned();
    if (alignment & MEMORY_INDEX_FOLLOWS) throw unsupported("multi-memory", "an access that names its memory");
    return { name, immediate: reader.unsigned() };
  }
  return { name, immediate: /^(br|call|local|global)/.test(name) ? reader.unsigned() : 0 };
}

export function readFunctionBody(reader: ByteReader): FunctionBody {
  checkLimit("bytes in a function", reader.remainingBytes, LIMITS.functionBytes, "split the function");
  const locals: FunctionBody["locals"][number][] = [];
  let localCount = 0;
  for (let groups = reader.count(); groups > 0; groups--) {
    const count = reader.unsigned();
    localCount += count;
    checkLimit("locals in a function", localCount, LIMITS.localsPerFunction, "split the function");
    locals.push({ count, type: valueType(reader.byte()) });
  }
  const instructions: Instruction[] = [];
  while (reader.remainingBytes > 0) instructions.push(readInstruction(reader));
  return { locals, instructions };
}
