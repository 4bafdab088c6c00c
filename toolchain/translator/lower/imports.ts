/** The functions that a module may import. Each becomes one instruction, or one system call. */
import { InputError } from "../../../emulator/input-error.js";
import { HostCall } from "../../../emulator/programs/host-calls.js";
import { HOST_IMPORTS, WASI_MODULE } from "../../../emulator/programs/wasm/host-imports.js";
import type { Builder } from "../ir/builder.js";
import { type Node, Role, Type } from "../ir/graph.js";
import { quote } from "../limits.js";
import { Trap } from "../traps.js";
import { type Import, type Module, type Signature, signatureText, type ValueType } from "../wasm/module.js";
import { partTypes } from "./values.js";

/** Emits a call of an import, and gives its result, if it has one. */
export type Intrinsic = (b: Builder, inputs: readonly Node[]) => Node[];

interface Provided {
  readonly signature: Signature;
  readonly lower: Intrinsic;
}

function signatureOf(parameterCount: number, result?: "i32"): Signature {
  return { parameters: Array<ValueType>(parameterCount).fill("i32"), results: result ? [result] : [] };
}

function instruction(mnemonic: string, parameterCount: number, result?: "i32"): Provided {
  const lower: Intrinsic = (b, inputs) => {
    const node = b.emit(Role.Hardware, mnemonic, Type.Int, inputs);
    return result ? [node] : [];
  };
  return { signature: signatureOf(parameterCount, result), lower };
}

function systemCall(number: number, signature: Signature): Provided {
  const lower: Intrinsic = (b, inputs) => {
    const results = b.call({ kind: "system" }, [...inputs, number], partTypes(signature.results));
    if (number === HostCall.Abort) b.trap(Trap.Unreachable);
    return results;
  };
  return { signature, lower };
}

const PROVIDED = new Map<string, Provided>([
  ["env.abort", systemCall(HostCall.Abort, signatureOf(4))],
  ["rmtp.inputBytes", systemCall(HostCall.InputBytes, signatureOf(0, "i32"))],
  ["rmtp.readInput", systemCall(HostCall.ReadInput, signatureOf(2, "i32"))],
  ["rmtp.writeOutput", systemCall(HostCall.WriteOutput, signatureOf(2))],
  ...HOST_IMPORTS.map((entry, index): [string, Provided] => [
    `${entry.module}.${entry.name}`,
    systemCall(HostCall.FirstImport + index, entry),
  ]),
  ["hardware.waitTick", instruction("waittick", 0, "i32")],
  ["hardware.waitLead", instruction("waitlead", 1)],
  ["hardware.fillCode", instruction("cache.fill", 1)],
  ["hardware.inputSize", instruction("mbox", 1, "i32")],
  ["hardware.nextRequest", instruction("nextreq", 1, "i32")],
  ["hardware.takeRequest", instruction("takereq", 2, "i32")],
  ["hardware.runThread", instruction("runth", 1)],
  ["hardware.stopThread", instruction("stopth", 1)],
  ["hardware.swapThread", instruction("swapth", 2)],
  ["hardware.resetContext", instruction("resetctx", 1)],
  ["hardware.contextState", instruction("ctxstate", 1, "i32")],
  ["hardware.setPriority", instruction("setpri", 2)],
  ["hardware.setTargetIpc", instruction("setipc", 2)],
  ["hardware.emit", instruction("emit", 2)],
]);

function remedyFor({ module }: Import): string {
  if (module.startsWith("wasi")) return `of WASI there is only ${WASI_MODULE}, so build for wasm32-wasip1`;
  const own = [...PROVIDED.keys()].filter((key) => key.startsWith(module === "hardware" ? "hardware." : "rmtp."));
  const others = module === "hardware" ? "" : ", WASI and AssemblyScript's abort, console, trace, seed and Date.now";
  return `define it in the module, or import only ${own.join(", ")}${others}`;
}

/** Whether the module was built for WASI, though it may need none of its calls. */
export function isWasi({ imports, exports }: Module): boolean {
  return imports.some(({ module }) => module === WASI_MODULE) || exports.has("_initialize") || exports.has("_start");
}

export function resolveImport(entry: Import, signature: Signature): Intrinsic {
  const name = `${entry.module}.${entry.name}`;
  const provided = PROVIDED.get(name);
  if (provided === undefined) throw new InputError(`unknown import ${quote(name)}; ${remedyFor(entry)}`);
  const wanted = signatureText(provided.signature);
  if (signatureText(signature) !== wanted) {
    throw new InputError(`import ${quote(name)} has the wrong type; declare it as ${wanted}`);
  }
  return provided.lower;
}
