/** The kernel in context 0: its boot, and what to say if it stops. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import { Emulator } from "../../emulator/emulator.js";
import type { InputError } from "../../emulator/input-error.js";
import { Register } from "../../emulator/isa/registers.js";
import type { Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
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

export interface BootedKernel {
  /** By the policy's own test. */
  readonly accepted: boolean;
  /**
   * Call it once the inputs of tick 0 are there. Unless `isCold`, the kernel makes that tick's releases and drops, and
   * loads its code into the cache, off the clock, as the end of its boot. Then it starts on thread 0.
   */
  start(isCold?: boolean): void;
}

/** Hands the kernel the task set, off the clock. */
export function loadKernel(emulator: Emulator, taskSet: TaskSet, ticks: number): BootedKernel {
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
  const { accepted } = configureKernel((name, ...args) => callAddress(exports[name], args), taskSet, settings);
  const start = (isCold = false): void => {
    kernel.isPrivileged = true;
    if (!isCold) {
      callAddress(exports.prepareFirstTick, []);
      callAddress(exports.loadCode, tickCodeRange(kernel, emulator.machine));
    }
    kernel.setUpCall(exports.run, [ticks]);
    emulator.startKernel();
  };
  return { accepted, start };
}

/** The arguments of the kernel's `loadCode`. kernel/main.ts says why the range ends at `run`. */
function tickCodeRange({ code, program }: Context, { cacheLineBytes }: Machine): number[] {
  return [code.baseAddress, program.exports.run + cacheLineBytes, cacheLineBytes];
}

/** The cycles that it would take, on the clock, to load the kernel's code as boot does. */
export function measureCodeLoad(program: Program, machine: Machine): number {
  const emulator = new Emulator({ machine, engine: "detailed", programs: [program] });
  const [kernel] = emulator.contexts;
  kernel.setUpCall(program.exports.loadCode, tickCodeRange(kernel, machine));
  emulator.startKernel();
  emulator.run();
  if (kernel.state !== ContextState.Returned) throw kernelError(kernel);
  return emulator.cycle;
}
