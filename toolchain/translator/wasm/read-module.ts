/** Decodes a module's sections. This reader names the features that we lack; Node's validator judges the rest. */
import { InputError } from "../../../emulator/input-error.js";
import { printable } from "../../../emulator/programs/symbols.js";
import { atPlace, checkLimit, LIMITS } from "../limits.js";
import { ByteReader } from "./byte-reader.js";
import {
  type DataSegment,
  type ElementSegment,
  type External,
  type ExternalKind,
  emptyModule,
  type FunctionBody,
  type Global,
  type Instruction,
  type Module,
  type Signature,
  type SizeRange,
} from "./module.js";
import { readFunctionBody, readInstruction, valueType } from "./read-code.js";
import { hex, malformed, unsupported } from "./refusals.js";

const MAGIC = 0x6d736100;
const FUNCTION_TYPE = 0x60;
/** Recursive groups, subtypes, arrays and structs. */
const HEAP_TYPE_FORMS = [0x4e, 0x4f, 0x50, 0x5e, 0x5f];
const TABLE_WITH_INITIAL_VALUE = 0x40;
const EXTERNAL_KINDS = ["function", "table", "memory", "global", "tag"] as const;
const FUNCTION_NAMES_SUBSECTION = 1;
const MEMORY_NEEDS_SUBSECTION = 1;
const ZERO: Instruction = { name: "i32.const", immediate: 0 };

/** The bits of the number that starts an element segment. */
const enum Elements {
  NotActive = 1,
  /** If it is active, it names its table; if not, it only declares its functions. */
  Explicit = 2,
  OfExpressions = 4,
}

function readSignature(reader: ByteReader): Signature {
  const form = reader.byte();
  if (HEAP_TYPE_FORMS.includes(form)) throw unsupported("garbage collection", "a struct or array type");
  if (form !== FUNCTION_TYPE) throw malformed(`${hex(form)} starts no function type`);
  const parameters = reader.vector(() => valueType(reader.byte()));
  return { parameters, results: reader.vector(() => valueType(reader.byte())) };
}

function readKind(reader: ByteReader): ExternalKind {
  const kind = EXTERNAL_KINDS[reader.byte()];
  if (kind === undefined) throw malformed("an import or export is of no known kind");
  if (kind === "tag") throw unsupported("exception handling", "an imported or exported tag");
  return kind;
}

/** An imported table, memory or global is read as if the module defined it. */
function readImport(reader: ByteReader, module: Module): void {
  const entry = { module: reader.name(), name: reader.name(), kind: readKind(reader) };
  // How many of its kind there are with it.
  let count = 1;
  if (entry.kind === "function") count = module.functionTypes.push(reader.unsigned());
  else if (entry.kind === "table") count = module.tables.push(readTable(reader));
  else if (entry.kind === "global") count = module.globals.push({ ...readGlobalType(reader), initial: ZERO });
  else readMemory(reader, module);
  module.imports.push({ ...entry, index: count - 1 });
}

function readSizeRange(reader: ByteReader): SizeRange {
  const flags = reader.byte();
  if (flags > 7) throw malformed(`${hex(flags)} starts no range of sizes`);
  if (flags & 4) throw unsupported("memory64", "a 64-bit memory or table");
  if (flags & 2) throw unsupported("threads", "a shared memory");
  return { initial: reader.unsigned(), maximum: flags & 1 ? reader.unsigned() : undefined };
}

function readTable(reader: ByteReader): SizeRange {
  const type = reader.byte();
  if (type === TABLE_WITH_INITIAL_VALUE) throw unsupported("typed function references", "a table's initial value");
  valueType(type);
  const table = readSizeRange(reader);
  checkLimit("table entries", table.initial, LIMITS.tableEntries, "declare a smaller table");
  return table;
}

function readMemory(reader: ByteReader, module: Module): void {
  if (module.memory) throw unsupported("multi-memory", "a second memory");
  module.memory = readSizeRange(reader);
}

function readConstant(reader: ByteReader): Instruction {
  const constant = readInstruction(reader);
  if (!/\.const$|^global\.get$|^ref\.(null|func)$/.test(constant.name)) {
    throw malformed(`${constant.name} is no constant`);
  }
  if (readInstruction(reader).name !== "end") {
    throw unsupported("extended constant expressions", "a computed initial value");
  }
  return constant;
}

function readGlobalType(reader: ByteReader): Omit<Global, "initial"> {
  return { type: valueType(reader.byte()), mutable: reader.byte() !== 0 };
}

function readElements(reader: ByteReader): ElementSegment {
  const flags = reader.unsigned();
  if (flags > 7) throw malformed(`${hex(flags)} starts no element segment`);
  const isExplicit = (flags & Elements.Explicit) !== 0;
  const target =
    flags & Elements.NotActive
      ? undefined
      : { table: isExplicit ? reader.unsigned() : 0, offset: readConstant(reader) };
  if (isExplicit || !target) {
    const type = reader.byte();
    if (flags & Elements.OfExpressions) valueType(type);
  }
  const items = reader.vector(() =>
    flags & Elements.OfExpressions ? readConstant(reader) : { name: "ref.func", immediate: reader.unsigned() },
  );
  return { target, items: isExplicit && !target ? [] : items };
}

function readData(reader: ByteReader): DataSegment {
  const flags = reader.unsigned();
  // 0: active; 1: passive; 2: active, and names its memory.
  if (flags > 2) throw malformed(`${hex(flags)} starts no data segment`);
  if (flags === 2 && reader.unsigned() !== 0) throw unsupported("multi-memory", "data for a second memory");
  return { offset: flags === 1 ? undefined : readConstant(reader), bytes: reader.bytes(reader.unsigned()) };
}

/** The section "dylink.0" of LLVM's conventions for dynamic linking. */
function readLoaderNeeds(reader: ByteReader, module: Module): void {
  while (reader.remainingBytes > 0) {
    const id = reader.byte();
    reader.sized("dylink section", () => {
      if (id !== MEMORY_NEEDS_SUBSECTION) return;
      const [memoryBytes, alignmentBits, tableEntries] = [reader.unsigned(), reader.unsigned(), reader.unsigned()];
      module.relocatable = { memoryBytes, alignmentBytes: 2 ** Math.min(alignmentBits, 32), tableEntries };
    });
  }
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

// biome-ignore format: in the order of their numbers
const enum Section {
  Custom, Types, Imports, Functions, Tables, Memories, Globals, Exports, Start, Elements, Code, Data, DataCount, Tag,
}

type VectorSection = readonly [what: string, maxItems: number, readItem: () => unknown];

function vectorSections(reader: ByteReader, module: Module): Record<number, VectorSection> {
  const { functions, globals, tables, tableEntries } = LIMITS;
  const readGlobal = (): Global => ({ ...readGlobalType(reader), initial: readConstant(reader) });
  const readExport = (): External => ({ kind: readKind(reader), index: reader.unsigned() });
  const readBody = (): FunctionBody => reader.sized("function", () => readFunctionBody(reader));
  return {
    [Section.Types]: ["types", functions, () => module.types.push(readSignature(reader))],
    [Section.Imports]: ["imports", functions, () => readImport(reader, module)],
    [Section.Functions]: ["functions", functions, () => module.functionTypes.push(reader.unsigned())],
    [Section.Tables]: ["tables", tables, () => module.tables.push(readTable(reader))],
    [Section.Memories]: ["memories", tables, () => readMemory(reader, module)],
    [Section.Globals]: ["globals", globals, () => module.globals.push(readGlobal())],
    [Section.Exports]: ["exports", functions, () => module.exports.set(reader.name(), readExport())],
    [Section.Elements]: ["element segments", tableEntries, () => module.elements.push(readElements(reader))],
    [Section.Code]: ["functions", functions, () => module.bodies.push(readBody())],
    [Section.Data]: ["data segments", tableEntries, () => module.data.push(readData(reader))],
  };
}

function readSection(reader: ByteReader, module: Module, id: number): void {
  if (id === Section.Tag) throw unsupported("exception handling", "a tag section");
  if (id !== Section.Custom && id <= Section.Code) {
    checkLimit("bytes in a section", reader.remainingBytes, LIMITS.sectionBytes, "split the module");
  }
  if (id === Section.Custom) {
    const name = reader.name();
    if (name === "dylink.0") readLoaderNeeds(reader, module);
    if (name === "name") readFunctionNames(new ByteReader(reader.bytes(reader.remainingBytes)), module.functionNames);
  } else if (id === Section.Start) {
    module.startFunction = reader.unsigned();
  } else if (id !== Section.DataCount) {
    const [what, limit, readItem] = vectorSections(reader, module)[id];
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
  const module = emptyModule();
  const reader = new ByteReader(bytes);
  atPlace(
    () => `byte ${reader.position}`,
    () => {
      readHeader(reader);
      readSections(reader, module);
    },
  );
  // Imported ones count too.
  checkLimit("globals", module.globals.length, LIMITS.globals, "split the module");
  checkLimit("tables", module.tables.length, LIMITS.tables, "split the module");
  validate(bytes as Uint8Array<ArrayBuffer>);
  return module;
}
