/** Gives an AssemblyScript workload a garbage collector if its jobs allocate. One whose jobs do not pays nothing. */
import { JOB_FUNCTIONS } from "../emulator/programs/host-calls.js";
import { compile } from "./compile.js";
import { atPlace } from "./translator/limits.js";
import { exported, functionBody, type Module } from "./translator/wasm/module.js";
import { readModule } from "./translator/wasm/read-module.js";

/** This runtime collects only when the host calls `__collect`, so never in a timed job. */
const COLLECTOR_FLAGS = ["--runtime", "minimal", "--exportRuntime"];

/** Whether a job can reach a memory.grow, as every allocation does. An indirect call may reach any function of a table. */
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

export async function compileWorkload(path: string): Promise<Uint8Array> {
  const { wasm, keepsBareAddresses } = await compile({ kind: "module", path });
  const module = atPlace(
    () => path,
    () => readModule(wasm),
  );
  if (keepsBareAddresses || !jobsMayAllocate(module)) return wasm;
  return (await compile({ kind: "module", path, flags: COLLECTOR_FLAGS })).wasm;
}
