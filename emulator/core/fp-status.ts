/** The floating-point control and status register, FCSR, and its views. */
import { Register } from "../isa/registers.js";
import type { Program } from "../program.js";
import type { Rounding } from "./fp-rounding.js";

export const enum FpException {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivisionByZero = 8,
  Invalid = 16,
}

const enum Status {
  RoundingMask = 3,
  FlagShift = 2,
  EnableShift = 7,
  CauseShift = 12,
  Flags = 31 << FlagShift,
  Enables = 31 << EnableShift,
  Causes = 63 << CauseShift,
  /** Ours, in the place of a condition code: the program has no function with which to test for underflow. */
  IgnoresUnderflow = 1 << 23,
  FlushToZero = 1 << 24,
}

const enum Control {
  Implementation = 0,
  ConditionCodes = 25,
  Exceptions = 26,
  Enables = 28,
  Status = 31,
}

/** FIR: single, double, word and long formats, and 64-bit registers. */
const IMPLEMENTATION = 0x00730000;
const FLAG_TESTS = /^(__)?fe(testexcept|getexceptflag)$/;

export function roundingOf(registers: Int32Array): Rounding {
  return registers[Register.FpStatus] & Status.RoundingMask;
}

/** Records an operation's exceptions. Returns false if the guest has asked for one of them to trap. */
export function signal(registers: Int32Array, exceptions: number): boolean {
  const status = registers[Register.FpStatus];
  if ((status >> Status.EnableShift) & 31 & exceptions) return false;
  const recorded = (status & ~Status.Causes) | (exceptions << Status.CauseShift) | (exceptions << Status.FlagShift);
  registers[Register.FpStatus] = recorded;
  if (!needsCare(recorded)) registers[Register.FpCareful] = 0;
  return true;
}

export function readControl(registers: Int32Array, control: Control): number {
  const status = registers[Register.FpStatus] & ~Status.IgnoresUnderflow;
  const conditions = registers[Register.FpConditions];
  if (control === Control.Implementation) return IMPLEMENTATION;
  if (control === Control.ConditionCodes) return conditions;
  if (control === Control.Exceptions) return status & (Status.Causes | Status.Flags);
  if (control === Control.Enables) return (status & (Status.Enables | Status.RoundingMask)) | ((status >> 22) & 4);
  return status | ((conditions & 1) << 23) | ((conditions >> 1) << 25);
}

export function writeControl(registers: Int32Array, control: Control, value: number): void {
  const replace = (mask: number, bits: number): void => {
    registers[Register.FpStatus] = (registers[Register.FpStatus] & ~mask) | (bits & mask);
    registers[Register.FpCareful] = +needsCare(registers[Register.FpStatus]);
  };
  const modes = Status.Enables | Status.RoundingMask | Status.FlushToZero;
  if (control === Control.ConditionCodes) registers[Register.FpConditions] = value & 0xff;
  else if (control === Control.Exceptions) replace(Status.Causes | Status.Flags, value);
  else if (control === Control.Enables) replace(modes, (value & ~Status.FlushToZero) | ((value & 4) << 22));
  else if (control === Control.Status) {
    replace(modes | Status.Causes | Status.Flags, value);
    registers[Register.FpConditions] = ((value >> 23) & 1) | ((value >>> 25) << 1);
  }
}

/** Flags that ordinary results raise are tracked from the first write to FCSR, or sooner if the program tests them. */
export function trackFlagsIfTested(registers: Int32Array, { symbols }: Program): void {
  if (symbols.some(({ name }) => FLAG_TESTS.test(name))) registers[Register.FpCareful] = 1;
  // Otherwise one call of `remainder` or `nearbyint`, which write FCSR, would slow all later arithmetic.
  else if (symbols.some(({ name }) => name === "__libc_start_main"))
    registers[Register.FpStatus] |= Status.IgnoresUnderflow;
}

/** The flags are sticky, so once Inexact and Underflow are up, finite results in the default mode add nothing. */
function needsCare(status: number): boolean {
  const flags =
    (FpException.Inexact | (status & Status.IgnoresUnderflow ? 0 : FpException.Underflow)) << Status.FlagShift;
  return (status & (Status.RoundingMask | Status.Enables)) !== 0 || (status & flags) !== flags;
}

/** True if only a result that is tiny could change FCSR's flags. */
export function awaitsOnlyUnderflow(registers: Int32Array): boolean {
  const inexactFlag = FpException.Inexact << Status.FlagShift;
  return (registers[Register.FpStatus] & (Status.RoundingMask | Status.Enables | inexactFlag)) === inexactFlag;
}
