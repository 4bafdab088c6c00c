/**
 * What a module's host does before it calls an export. There is no other module, so an imported memory or table is a
 * new one, and an imported global is zero unless LLVM's conventions for position-independent code give it a meaning.
 */
import { InputError } from "../../../emulator/input-error.js";
import { JOB_FUNCTIONS } from "../../../emulator/programs/host-calls.js";
import { roundUp, WASM_PAGE_BYTES } from "../address-map.js";
import { checkLimit, LIMITS, quote } from "../limits.js";
import { evaluate, exported, functionSignature, type Import, type Module } from "../wasm/module.js";

/** As wasm-ld does, we keep data and functions away from the null pointer, and give the stack a page. */
const [FIRST_DATA_ADDRESS, FIRST_TABLE_ENTRY, STACK_PAGES] = [1024, 1, 1];

function needMemory(module: Module, pages: number): void {
  const { initial = 0, maximum } = module.memory ?? {};
  if (pages > (maximum ?? pages)) {
    throw new InputError("its data and stack do not fit in its memory; declare a larger one");
  }
  module.memory = { initial: Math.max(initial, pages), maximum };
}

function needTable(module: Module, entries: number): void {
  checkLimit("table entries", entries, LIMITS.tableEntries, "declare a smaller table");
  const { initial = 0, maximum } = module.tables[0] ?? {};
  const size = Math.max(initial, entries);
  module.tables[0] = { initial: size, maximum: maximum === undefined ? undefined : Math.max(maximum, size) };
}

/** The address of one of the module's own variables or functions, which it imports in case another replaces it. */
function addressOfExport(module: Module, entry: Import, memoryBase: number): number {
  const index = exported(module, entry.module === "GOT.mem" ? "global" : "function", entry.name);
  if (index === undefined) {
    throw new InputError(`unknown import ${quote(`${entry.module}.${entry.name}`)}; link in what defines it`);
  }
  if (entry.module === "GOT.mem") return memoryBase + evaluate(module, module.globals[index].initial).immediate;
  const slot = Math.max(module.tables[0]?.initial ?? 0, FIRST_TABLE_ENTRY);
  needTable(module, slot + 1);
  const offset = { name: "i32.const", immediate: slot };
  module.elements.push({ target: { table: 0, offset }, items: [{ name: "ref.func", immediate: index }] });
  return slot;
}

/** Gives the imported globals their values, and enlarges the memory and the table to suit. Changes the module. */
export function supplyImports(module: Module): void {
  const { relocatable } = module;
  const memoryBase = relocatable ? roundUp(FIRST_DATA_ADDRESS, relocatable.alignmentBytes) : 0;
  if (relocatable) {
    needMemory(module, Math.ceil((memoryBase + relocatable.memoryBytes) / WASM_PAGE_BYTES));
    needTable(module, FIRST_TABLE_ENTRY + relocatable.tableEntries);
  }
  const valueFor = (entry: Import): number | undefined => {
    if (entry.module === "GOT.mem" || entry.module === "GOT.func") return addressOfExport(module, entry, memoryBase);
    if (entry.name === "__memory_base") return memoryBase;
    if (entry.name === "__table_base") return relocatable ? FIRST_TABLE_ENTRY : 0;
    if (entry.name !== "__stack_pointer") return undefined;
    const { initial = 0, maximum = Number.POSITIVE_INFINITY } = module.memory ?? {};
    const pages = Math.min(initial + STACK_PAGES, maximum);
    needMemory(module, pages);
    return pages * WASM_PAGE_BYTES;
  };
  for (const entry of module.imports) {
    const global = entry.kind === "global" ? module.globals[entry.index] : undefined;
    const immediate = global?.type === "i32" ? valueFor(entry) : undefined;
    if (global && immediate !== undefined) global.initial = { name: "i32.const", immediate };
  }
}

/** The functions that start the module, in order. A WASI command's last is all that it does. */
export function startFunctions(module: Module): number[] {
  const find = (name: string): number | undefined => {
    const index = exported(module, "function", name);
    return index !== undefined && functionSignature(module, index).parameters.length === 0 ? index : undefined;
  };
  // In a workload, C's _start would run the destructors too. AssemblyScript's only runs its top-level statements.
  const isWorkload = JOB_FUNCTIONS.every((name) => module.exports.has(name));
  const isAssemblyScript = module.imports.some((entry) => entry.module === "env" && entry.name === "abort");
  const start = isWorkload && !isAssemblyScript ? undefined : find("_start");
  const last = start ?? find("_initialize") ?? find("__wasm_call_ctors");
  return [module.startFunction, find("__wasm_apply_data_relocs"), last].filter((index) => index !== undefined);
}
