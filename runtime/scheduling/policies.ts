import { parse, resolve } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { readBytes } from "../../support/read-text.js";
import { compileKernel, kernelGuestName, shippedPolicies } from "../../toolchain/compile-kernel.js";
import { shippedWasm } from "../../toolchain/shipped.js";
import { compileModule } from "./native.js";

/** The kernel, built with one policy. Plain data, so that it can be sent to worker threads. */
export interface Policy {
  readonly name: string;
  readonly wasm: Uint8Array;
}

export const POLICY_NAMES: readonly string[] = shippedPolicies();

/** Takes the name of a shipped policy, or the path of an AssemblyScript file, which is compiled into the kernel. */
export async function loadPolicy(nameOrPath: string): Promise<Policy> {
  if (POLICY_NAMES.includes(nameOrPath)) return { name: nameOrPath, wasm: shippedWasm(kernelGuestName(nameOrPath)) };
  if (!nameOrPath.endsWith(".ts")) {
    const remedy = `choose one of ${POLICY_NAMES.join(", ")}, or give the path of a .ts file`;
    throw new InputError(`policy ${JSON.stringify(nameOrPath)}: there is no such policy; ${remedy}`);
  }
  // Reading it first names a missing or oversized file more clearly than the compiler does.
  readBytes(nameOrPath);
  const wasm = await compileKernel(resolve(nameOrPath));
  refuseHostCalls(nameOrPath, wasm);
  const { name, base } = parse(nameOrPath);
  // A user's dmc.ts must not pass for ours in a result.
  return { name: POLICY_NAMES.includes(name) ? base : name, wasm };
}

/** The chip has no clock, console or random numbers to give, and results must not depend on the engine. */
function refuseHostCalls(path: string, wasm: Uint8Array): void {
  for (const { module, name } of WebAssembly.Module.imports(compileModule(wasm))) {
    if (module === "hardware" || (module === "env" && name === "abort")) continue;
    const remedy = "use no Math.random, Date, console or trace in a policy";
    throw new InputError(`${path}: it imports ${module}.${name}, which the kernel does not have; ${remedy}`);
  }
}
