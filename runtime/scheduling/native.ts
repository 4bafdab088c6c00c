/** Runs the kernel's WebAssembly as it is, with the hardware supplied by the host. */

import { instantiateSync } from "@assemblyscript/loader";
import { InputError } from "../../emulator/input-error.js";
import { reservingMemory } from "../../emulator/memory/physical-memory.js";
import { LOOP_COUNTER } from "../../toolchain/ideal-kernel.js";
import type { KernelCall } from "./configure.js";

/** The imports of kernel/hardware.ts. */
export type Hardware = {
  waitTick(): number;
  waitLead(cycles: number): void;
  fillCode(address: number): void;
  inputSize(context: number): number;
  nextRequest(tick: number): number;
  takeRequest(context: number, tick: number): number;
  runThread(thread: number): void;
  stopThread(thread: number): void;
  swapThread(thread: number, context: number): void;
  resetContext(context: number): void;
  contextState(context: number): number;
  setPriority(thread: number, priority: number): void;
  setTargetIpc(thread: number, ipcIn1024ths: number): void;
  emit(header: number, value: number): void;
};

export function compileModule(wasm: Uint8Array): WebAssembly.Module {
  return new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
}

export function instantiateKernel(
  policyName: string,
  module: WebAssembly.Module,
  hardware: Hardware,
): { call: KernelCall; exports: Record<string, unknown> } {
  let exports: Record<string, unknown> = {};
  const blamingPolicy = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (error) {
      if (!isKernelFault(error)) throw error;
      const isLooping = (exports[LOOP_COUNTER] as WebAssembly.Global | undefined)?.value === 0;
      const cause = isLooping
        ? ENDLESS_LOOP
        : error.message.replace(/^abort: (.*) at (.*):(\d+):\d+$/s, "aborted: $1 ($2, line $3)");
      throw stoppedKernel(`policy ${policyName}`, cause);
    }
  };
  exports = blamingPolicy(() => reservingMemory(() => instantiateSync(module, { hardware }))).exports;
  const call: KernelCall = (name, ...args) =>
    blamingPolicy(() => (exports[name] as (...args: number[]) => number)(...args));
  return { call, exports };
}

export const ENDLESS_LOOP = "it seems to be in an endless loop";

export function stoppedKernel(name: string, cause: string): InputError {
  return new InputError(`${name}: the kernel stopped (${cause}); correct the policy`);
}

/** A trap, endless recursion, or AssemblyScript's abort; not an error of the host's callbacks. */
function isKernelFault(error: unknown): error is Error {
  if (error instanceof WebAssembly.RuntimeError) return true;
  return error instanceof Error && /^(abort: |Maximum call stack)/.test(error.message);
}
