/** Decodes a module's sections. This reader names the features that we lack; Node's validator judges the rest. */
import { InputError } from "../../../emulator/input-error.js";
import { printable } from "../../../emulator/programs/symbols.js";
import { atPlace, checkLimit, LIMITS, quote } from "../limits.js";
import { ByteReader } from "./byte-reader.js";
import type { Global, Instruction, Module, Signature, SizeRange } from "./module.js";
import { readFunctionBody, readInstruction, readTableIndex, valueType } from "./read-code.js";
import { hex, malformed, unsupported } from "./refusals.js";

const MAGIC = 0x6d736100;
const FUNCTION_TYPE = 0x60;
const FUNCREF = 0x70;
const EXTERNAL_KINDS = ["function", "table", "memory", "global", "tag"];
const FUNCTION_NAMES_SUBSECTION = 1;

function readSignature(reader: ByteReader): Signature {
  const form = reader.byte();
  if ([0x4e, 0x4f, 0x50, 0x5e, 0x5f].includes(form)) throw unsupported("garbage collection", "a struct or array type");
  if (form !== FUNCTION_TYPE) throw malformed(`${hex(form)} starts no function type`);
  const parameters = reader.vector(() => valueType(reader.byte()));
  const results = reader.vector(() => valueType(reader.byte()));
  if (results.length > 1) throw unsupported("multi-value", "a type with several results");
  return { parameters, result: results[0] };
}

function readImport(reader: ByteReader, module: Module): void {
  const entry = { module: reader.name(), name: reader.name() };
  const kind = EXTERNAL_KINDS[reader.byte()];
  if (kind === undefined) throw malformed("an import is of no known kind");
  if (kind === "tag") throw unsupported("exception handling", "an imported tag");
  if (kind !== "function") {
    const name = quote(`${entry.module}.${entry.name}`);
    throw new InputError(`unknown import ${name}: only functions can be imported; define the ${kind} in the module`);
  }
  module.imports.push(entry);
  module.functionTypes.push(reader.unsigned());
}

function readSizeRange(reader: ByteReader): SizeRange {
  const flags = reader.byte();
  if (flags > 7) throw malformed(`${hex(flags)} starts no range of sizes`);
  if (flags & 4) throw unsupported("memory64", "a 64-bit memory or table");
  if (flags & 2) throw unsupported("threads", "a shared memory");
  return { initial: reader.unsigned(), maximum: flags & 1 ? reader.unsigned() : undefined };
}

function readTable(reader: ByteReader, module: Module): void {
  if (module.table) throw unsupported("reference types", "a second table");
  if (reader.byte() !== FUNCREF) throw unsupported("reference types", "a table of anything but functions");
  module.table = readSizeRange(reader);
  checkLimit("table entries", module.table.initial, LIMITS.tableEntries, "declare a smaller table");
}

function readMemory(reader: ByteReader, module: Module): void {
  if (module.memory) throw unsupported("multi-memory", "a second memory");
  module.memory = readSizeRange(reader);
}

function readConstant(reader: ByteReader): Instruction {
  const constant = readInstruction(reader);
  if (!/\.const$|^global\.get$/.test(constant.name)) throw malformed(`${constant.name} is no constant`);
  if (constant.name === "global.get" || readInstruction(reader).name !== "end") {
    throw unsupported("extended constant expressions", "a computed initial value");
  }
  return constant;
}

function readGlobal(reader: ByteReader): Global {
  return { type: valueType(reader.byte()), mutable: reader.byte() !== 0, initial: readConstant(reader) };
}

function readExport(reader: ByteReader, module: Module): void {
  const name = reader.name();
  const kind = EXTERNAL_KINDS[reader.byte()];
  const index = reader.unsigned();
  if (kind === "function") module.exportedFunctions.set(name, index);
}

function readElements(reader: ByteReader): Module["elements"][number] {
  const flags = reader.unsigned();
  if (flags > 7) throw malformed(`${hex(flags)} starts no element segment`);
  if ((flags & 3) === 1) throw unsupported("bulk memory", "a passive element segment");
  if (flags > 2) throw unsupported("reference types", "a declared element segment, or one of expressions,");
  if (flags === 2) readTableIndex(reader);
  const offset = readConstant(reader).immediate >>> 0;
  if (flags === 2) reader.byte();
  return { offset, functions: reader.vector(() => reader.unsigned()) };
}

function readData(reader: ByteReader): Module["data"][number] {
  const flags = reader.unsigned();
  if (flags > 2) throw malformed(`${hex(flags)} starts no data segment`);
  if (flags === 1) throw unsupported("bulk memory", "a passive data segment");
  if (flags === 2 && reader.unsigned() !== 0) throw unsupported("multi-memory", "data for a second memory");
  return { offset: readConstant(reader).immediate >>> 0, bytes: reader.bytes(reader.unsigned()) };
}

/** A broken custom section does not make a module invalid, so it costs only the names. */
function readFunctionNames(reader: ByteReader, names: Map<number, string>): void {
  try {
    while (reader.remainingBytes > 0) {
      const id = reader.byte();
      reader.sized("name section", () => {
        if (id === FUNCTION_NAMES_SUBSECTION) reader.vector(() => names.set(reader.unsigned(), reader.name()));
      });
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** Reads one item of each section that is a vector, and gives the most items that the section may have. */
function itemReaders(reader: ByteReader, module: Module): Record<number, [string, number, () => unknown]> {
  const { functions, globals, tableEntries } = LIMITS;
  return {
    1: ["types", functions, () => module.types.push(readSignature(reader))],
    2: ["imports", functions, () => readImport(reader, module)],
    3: ["functions", functions, () => module.functionTypes.push(reader.unsigned())],
    4: ["tables", tableEntries, () => readTable(reader, module)],
    5: ["memories", tableEntries, () => readMemory(reader, module)],
    6: ["globals", globals, () => module.globals.push(readGlobal(reader))],
    7: ["exports", functions, () => readExport(reader, module)],
    9: ["element segments", tableEntries, () => module.elements.push(readElements(reader))],
    10: ["functions", functions, () => module.bodies.push(reader.sized("function", () => readFunctionBody(reader)))],
    11: ["data segments", tableEntries, () => module.data.push(readData(reader))],
  };
}

const enum Section {
  Custom = 0,
  Start = 8,
  Code = 10,
  DataCount = 12,
  Tag = 13,
}

function readSection(reader: ByteReader, module: Module, id: number): void {
  if (id === Section.Tag) throw unsupported("exception handling", "a tag section");
  if (id !== Section.Custom && id <= Section.Code) {
    checkLimit("bytes in a section", reader.remainingBytes, LIMITS.sectionBytes, "split the module");
  }
  if (id === Section.Custom) {
    if (reader.name() !== "name") return;
    readFunctionNames(new ByteReader(reader.bytes(reader.remainingBytes)), module.functionNames);
  } else if (id === Section.Start) {
    module.startFunction = reader.unsigned();
  } else if (id !== Section.DataCount) {
    const [what, limit, readItem] = itemReaders(reader, module)[id];
    const count = reader.count();
    checkLimit(what, count, limit, "split the module");
    for (let index = 0; index < count; index++) readItem();
  }
}

function readSections(reader: ByteReader, module: Module): void {
  const seen = new Set<number>();
  while (reader.remainingBytes > 0) {
    const id = reader.byte();
    if (id > Section.Tag) throw malformed(`${hex(id)} starts no section`);
    if (id !== Section.Custom && seen.has(id)) throw malformed(`section ${id} comes twice`);
    seen.add(id);
    reader.sized("section", () => readSection(reader, module, id));
  }
}

function readHeader(reader: ByteReader): void {
  if (reader.remainingBytes === 0) throw malformed("the file is empty");
  if (reader.word() !== MAGIC) {
    throw new InputError("this is no binary WebAssembly module; give a .wasm file (wat2wasm converts the text format)");
  }
  const version = reader.word() >>> 0;
  if (version !== 1) throw new InputError(`version ${hex(version)} is not 1; give a core module, not a component`);
}

function validate(bytes: Uint8Array<ArrayBuffer>): void {
  if (WebAssembly.validate(bytes)) return;
  try {
    new WebAssembly.Module(bytes);
  } catch (error) {
    const report = printable((error as Error).message).replace(/^WebAssembly\.Module\(\): /, "");
    const [, cause = report, position = "0"] = /^(.*) @\+(\d+)$/.exec(report) ?? [];
    throw new InputError(`byte ${position}: ${malformed(`invalid module: ${cause.slice(0, 200)}`).message}`);
  }
}

export function readModule(bytes: Uint8Array): Module {
  checkLimit("bytes in the file", bytes.length, LIMITS.moduleBytes, "strip or split the module");
  const module: Module = {
    types: [],
    imports: [],
    bodies: [],
    functionTypes: [],
    functionNames: new Map(),
    exportedFunctions: new Map(),
    startFunction: undefined,
    globals: [],
    table: undefined,
    elements: [],
    memory: undefined,
    data: [],
  };
  const reader = new ByteReader(bytes);
  atPlace(
    () => `byte ${reader.position}`,
    () => {
      readHeader(reader);
      readSections(reader, module);
    },
  );
  validate(bytes as Uint8Array<ArrayBuffer>);
  return module;
}
