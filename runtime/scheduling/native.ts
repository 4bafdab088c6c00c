/** Runs the kernel's WebAssembly as it is, with the hardware supplied by the host. */
import { instantiateSync } from "@assemblyscript/loader";
import { InputError } from "../../emulator/input-error.js";
import type { KernelCall } from "./configure.js";

/** The imports of kernel/hardware.ts. */
export type Hardware = {
  waitTick(): number;
  inputSize(context: number): number;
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

/** Every run has an instance of its own, so a policy's variables never carry over from one task set to the next. */
export function instantiateKernel(policyName: string, module: WebAssembly.Module, hardware: Hardware): KernelCall {
  const { exports } = blamePolicy(policyName, () => instantiateSync(module, { hardware }));
  const functions = exports as unknown as Record<string, (...args: number[]) => number>;
  return (name, ...args) => blamePolicy(policyName, () => functions[name](...args));
}

function blamePolicy<Result>(policyName: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!isKernelFault(error)) throw error;
    throw new InputError(`policy ${policyName}: the kernel stopped (${error.message}); correct the policy`);
  }
}

/** A trap, endless recursion, or AssemblyScript's abort; not an error of the host's callbacks. */
function isKernelFault(error: unknown): error is Error {
  if (error instanceof WebAssembly.RuntimeError) return true;
  return error instanceof Error && /^(abort: |Maximum call stack)/.test(error.message);
}
