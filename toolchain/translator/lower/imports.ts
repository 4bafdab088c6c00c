/** The functions that a module may import. Each becomes one instruction, or one system call. */
import { InputError } from "../../../emulator/input-error.js";
import { HostCall } from "../../../emulator/programs/host-calls.js";
import type { Builder } from "../ir/builder.js";
import { type Node, Role, Type } from "../ir/graph.js";
import { quote } from "../limits.js";
import { Trap } from "../traps.js";
import { type Import, type Signature, signatureText } from "../wasm/module.js";

/** Emits a call of an import, and gives its result, if it has one. */
export type Intrinsic = (b: Builder, inputs: readonly Node[]) => Node[];

interface Provided {
  readonly signature: Signature;
  readonly lower: Intrinsic;
}

function signatureOf(parameterCount: number, result?: "i32"): Signature {
  return { parameters: Array(parameterCount).fill("i32"), result };
}

function instruction(mnemonic: string, parameterCount: number, result?: "i32"): Provided {
  const lower: Intrinsic = (b, inputs) => {
    const node = b.emit(Role.Hardware, mnemonic, Type.Int, inputs);
    return result ? [node] : [];
  };
  return { signature: signatureOf(parameterCount, result), lower };
}

function systemCall(number: HostCall, parameterCount: number, result?: "i32"): Provided {
  const lower: Intrinsic = (b, inputs) => {
    const results = b.call({ kind: "system" }, [...inputs, number], result ? [Type.Int] : []);
    if (number === HostCall.Abort) b.trap(Trap.Unreachable);
    return results;
  };
  return { signature: signatureOf(parameterCount, result), lower };
}

const PROVIDED = new Map<string, Provided>([
  ["env.abort", systemCall(HostCall.Abort, 4)],
  ["rmtp.inputBytes", systemCall(HostCall.InputBytes, 0, "i32")],
  ["rmtp.readInput", systemCall(HostCall.ReadInput, 2, "i32")],
  ["rmtp.writeOutput", systemCall(HostCall.WriteOutput, 2)],
  ["hardware.waitTick", instruction("waittick", 0, "i32")],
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

function remedyFor({ module, name }: Import): string {
  if (module === "env" && name === "seed")
    return "Math.random needs it, so write a generator that takes prepare's seed";
  if (module === "env" && (name === "trace" || name.startsWith("console."))) return "print with rmtp.writeOutput";
  if (module.startsWith("wasi")) return "there is no WASI, so build a static MIPS ELF with mipsel-linux-gnu-gcc";
  const offered = [...PROVIDED.keys()].filter((key) => key.startsWith("hardware.") === (module === "hardware"));
  return `define it in the module, or import only ${offered.join(", ")}`;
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
