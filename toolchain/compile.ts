/** From AssemblyScript to WebAssembly. The compiler has a thread of its own, since it runs for seconds without a pause. */
import { addressSpaceLimitBytes } from "../support/host.js";
import { log } from "../support/log.js";
import { refuseIfOutput } from "../support/outputs.js";
import { MAY_START_THREADS, type Pool, startPool } from "../support/pool.js";
import type { Compiled } from "./asc.js";
import type { Target } from "./source-paths.js";

let compiler: Promise<Pool<Target, Compiled>> | undefined;
/** Under way on that thread. */
let compilations = 0;

async function compileElsewhere(target: Target, signal?: AbortSignal): Promise<Compiled> {
  if (!MAY_START_THREADS) return (await import("./asc.js")).runCompiler(target);
  compiler ??= startPool({ module: "toolchain/asc", name: "runCompiler", threads: 1 });
  const pool = compiler;
  compilations++;
  try {
    return await (await pool).run(target, signal);
  } finally {
    // The compiler reserves gigabytes, or as much as it can get. Under a limit that would leave the emulator none.
    if (--compilations === 0 && addressSpaceLimitBytes() < Infinity) {
      compiler = undefined;
      await (await pool).close();
    }
  }
}

export async function compile(target: Target, signal?: AbortSignal): Promise<Compiled> {
  const startMs = performance.now();
  const compiled = await compileElsewhere(target, signal);
  for (const source of compiled.sources) refuseIfOutput(source);
  log.info({ ...target, bytes: compiled.wasm.length, ms: Math.round(performance.now() - startMs) }, "compiled");
  return compiled;
}

export async function compileAssemblyScript(path: string, signal?: AbortSignal): Promise<Uint8Array> {
  return (await compile({ kind: "module", path }, signal)).wasm;
}

/** The kernel with one policy in it. */
export async function compileKernel(policyPath: string, signal?: AbortSignal): Promise<Uint8Array> {
  return (await compile({ kind: "policy", path: policyPath }, signal)).wasm;
}
