import { InputError } from "../../emulator/input-error.js";
import { parse, resolve } from "../../support/paths.js";
import { quote } from "../../support/quote.js";
import { readBytes } from "../../support/read-text.js";
import { nearestName } from "../../support/suggest.js";
import { compileKernel } from "../../toolchain/compile.js";
import { kernelGuestName, shippedPolicies, shippedWasm } from "../../toolchain/shipped.js";
import { compileModule } from "./native.js";

/** The kernel, built with one policy. Plain data, so that it can be sent to worker threads. */
export interface Policy {
  readonly name: string;
  readonly wasm: Uint8Array;
  readonly isShipped: boolean;
}

export const POLICY_NAMES: readonly string[] = shippedPolicies();

/** Takes the name of a shipped policy, or the path of an AssemblyScript file, which is compiled into the kernel. */
export async function loadPolicy(nameOrPath: string, signal?: AbortSignal): Promise<Policy> {
  if (POLICY_NAMES.includes(nameOrPath))
    return { name: nameOrPath, wasm: shippedWasm(kernelGuestName(nameOrPath)), isShipped: true };
  if (!nameOrPath.endsWith(".ts")) {
    const nearest = nearestName(nameOrPath, POLICY_NAMES);
    const remedy = `choose one of ${POLICY_NAMES.join(", ")}, or give the path of a .ts file`;
    throw new InputError(
      `policy ${quote(nameOrPath)}: there is no such policy; ${remedy}${nearest ? ` (did you mean ${nearest}?)` : ""}`,
    );
  }
  // Reading it first names a missing or oversized file more clearly than the compiler does.
  readBytes(nameOrPath);
  const wasm = await compileKernel(resolve(nameOrPath), signal);
  refuseHostCalls(nameOrPath, wasm);
  const { name, base } = parse(nameOrPath);
  // A user's dmc.ts must not pass for ours in a result.
  return { name: POLICY_NAMES.includes(name) ? base : name, wasm, isShipped: false };
}

/** The chip has no clock, console or random numbers to give, and results must not depend on the engine. */
function refuseHostCalls(path: string, wasm: Uint8Array): void {
  for (const { module, name } of WebAssembly.Module.imports(compileModule(wasm))) {
    if (module === "hardware" || (module === "env" && name === "abort")) continue;
    const remedy = "use no Math.random, Date, console or trace in a policy";
    throw new InputError(`${path}: it imports ${module}.${name}, which the kernel does not have; ${remedy}`);
  }
}
