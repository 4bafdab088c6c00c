/** The kernel in context 0: its boot, and what to say if it stops. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Emulator } from "../../emulator/emulator.js";
import type { InputError } from "../../emulator/input-error.js";
import { Register } from "../../emulator/isa/registers.js";
import { JobPort } from "../../emulator/programs/job-port.js";
import { serveSystemCalls } from "../../emulator/programs/linux/call.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { describeFault } from "../jobs/fault-report.js";
import { configureKernel } from "../scheduling/configure.js";
import { ENDLESS_LOOP, stoppedKernel } from "../scheduling/native.js";

const MAX_BOOT_INSTRUCTIONS = 1_000_000_000;

export function kernelError(kernel: Context): InputError {
  const cause = kernel.state === ContextState.Faulted ? describeFault(kernel) : ENDLESS_LOOP;
  return stoppedKernel(kernel.program.name, cause);
}

/** Hands the kernel the task set, off the clock, and starts it on thread 0. Gives its acceptance test's result. */
export function bootKernel(emulator: Emulator, taskSet: TaskSet, ticks: number): { accepted: boolean } {
  const kernel = emulator.contexts[0];
  const { entryAddress, exports } = kernel.program;
  const port = new JobPort(kernel, 0);
  serveSystemCalls(kernel, () => port.serve());
  const callAddress = (address: number, args: readonly number[]): number => {
    kernel.setUpCall(address, args);
    emulator.runOffClock(kernel, MAX_BOOT_INSTRUCTIONS);
    if (kernel.state !== ContextState.Returned) throw kernelError(kernel);
    return kernel.registers[Register.V0];
  };
  callAddress(entryAddress, []);
  const settings = { tickCycles: emulator.machine.tickCycles, isIdeal: false };
  const acceptance = configureKernel((name, ...args) => callAddress(exports[name], args), taskSet, settings);
  kernel.setUpCall(exports.run, [ticks]);
  emulator.startKernel();
  return acceptance;
}
