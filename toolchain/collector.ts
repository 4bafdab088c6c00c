/** Gives an AssemblyScript workload a garbage collector if its jobs allocate. One whose jobs do not pays nothing. */
import { InputError } from "../emulator/input-error.js";
import { JOB_FUNCTIONS } from "../emulator/programs/host-calls.js";
import { readText } from "../support/read-text.js";
import { compileAssemblyScript } from "./compile.js";
import { atPlace } from "./translator/limits.js";
import { exported, functionBody, type Module } from "./translator/wasm/module.js";
import { readModule } from "./translator/wasm/read-module.js";

/** This runtime collects only when the host calls `__collect`, so never in a timed job. */
const COLLECTOR_FLAGS = ["--runtime", "minimal", "--exportRuntime"];
/** With a collector, `heap.reset` throws an error that names this file, which nothing else does. */
const TRACE_OF_RESET = Buffer.from("~lib/memory.ts", "utf16le");
/** A new object of which only the address is kept. A collector would free it while it is in use. */
const BARE_ADDRESS = /changetype<\s*(usize|[iu]32)\s*>\(\s*new\b|\bnew\b[^;\n]*\)\.dataStart\b/;

/** Every allocation may have to grow the memory. */
function jobsMayAllocate(module: Module): boolean {
  const inTables = module.elements.flatMap(({ items }) => items.map(({ immediate }) => immediate));
  const reached = new Set(JOB_FUNCTIONS.flatMap((name) => exported(module, "function", name) ?? []));
  for (const index of reached) {
    for (const { name, immediate } of functionBody(module, index)?.instructions ?? []) {
      if (name === "memory.grow") return true;
      if (name === "call") reached.add(immediate);
      if (name === "call_indirect") for (const target of inTables.splice(0)) reached.add(target);
    }
  }
  return false;
}

/** A workload that counts on the plain allocator, which frees nothing but can be reset, keeps it. */
export async function compileWorkload(path: string): Promise<Uint8Array> {
  const plain = await compileAssemblyScript(path);
  if (BARE_ADDRESS.test(readText(path))) return plain;
  if (
    !jobsMayAllocate(
      atPlace(
        () => path,
        () => readModule(plain),
      ),
    )
  )
    return plain;
  try {
    const collected = await compileAssemblyScript(path, undefined, COLLECTOR_FLAGS);
    return Buffer.from(collected).includes(TRACE_OF_RESET) ? plain : collected;
  } catch (error) {
    // It names something of the plain allocator's, such as `__reset`.
    if (error instanceof InputError) return plain;
    throw error;
  }
}
