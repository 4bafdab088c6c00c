/** Decodes value types, instructions and function bodies. */
import { checkLimit, LIMITS } from "../limits.js";
import type { ByteReader } from "./byte-reader.js";
import type { FunctionBody, Instruction, ValueType } from "./module.js";
import { MISCELLANEOUS_PREFIX, OPCODE_NAMES, PREFIX_SCALE, REFUSED_OPCODES } from "./opcodes.js";
import { hex, malformed, unsupported } from "./refusals.js";

const VALUE_TYPES: Readonly<Record<number, ValueType>> = {
  127: "i32",
  126: "i64",
  125: "f32",
  124: "f64",
  112: "funcref",
  111: "externref",
};
const TAKES_INDEX = /^(br|call|local|global|table|data|elem|ref\.func)/;
const EMPTY_BLOCK_TYPE = 0x40;
const MEMORY_INDEX_FOLLOWS = 0x40;

export function valueType(code: number): ValueType {
  if (code in VALUE_TYPES) return VALUE_TYPES[code];
  if (code === 0x7b) throw unsupported("SIMD", "the type v128");
  if (code === 0x69) throw unsupported("exception handling", "the type exnref");
  if (code === 0x63 || code === 0x64) throw unsupported("typed function references", "a typed reference");
  if (code >= 0x6a && code <= 0x74) throw unsupported("garbage collection", "a reference to the heap");
  throw malformed(`${hex(code)} is no type`);
}

/** One signed number: a type's code, which is negative, or the index of a signature. */
function readBlockType(reader: ByteReader): Instruction["blockType"] {
  const value = Number(reader.signed());
  if (value >= 0) return value;
  return (value & 0x7f) === EMPTY_BLOCK_TYPE ? undefined : valueType(value & 0x7f);
}

/** Gives `instruction`, once the indexes of memories that end it have been read. */
function withMemoryIndexes(reader: ByteReader, count: number, instruction: Instruction): Instruction {
  for (let left = count; left > 0; left--) {
    if (reader.unsigned() !== 0) throw unsupported("multi-memory", "a second memory");
  }
  return instruction;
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
      return { name, immediate: 0, blockType: readBlockType(reader) };
    case "br_table":
      return { name, labels: reader.vector(() => reader.unsigned()), immediate: reader.unsigned() };
    case "call_indirect":
    case "table.init":
    case "table.copy":
      return { name, immediate: reader.unsigned(), second: reader.unsigned() };
    case "select_typed":
      for (let count = reader.count(); count > 0; count--) valueType(reader.byte());
      return { name: "select", immediate: 0 };
    case "ref.null":
      valueType(reader.byte());
      return { name, immediate: 0 };
    case "memory.init":
      return withMemoryIndexes(reader, 1, { name, immediate: reader.unsigned() });
    case "memory.copy":
      return withMemoryIndexes(reader, 2, { name, immediate: 0 });
    case "memory.size":
    case "memory.grow":
    case "memory.fill":
      return withMemoryIndexes(reader, 1, { name, immediate: 0 });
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
  return { name, immediate: TAKES_INDEX.test(name) ? reader.unsigned() : 0 };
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
