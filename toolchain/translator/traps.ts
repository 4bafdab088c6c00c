import type { Program } from "../../emulator/program.js";
import { STACK_GUARD_BYTES } from "./address-map.js";

/** The code field of the trap instructions in translated code. Overflow and division keep their usual MIPS codes. */
export const enum Trap {
  IntegerOverflow = 6,
  DivideByZero = 7,
  Unreachable = 64,
  OutOfBounds,
  InvalidConversion,
  UndefinedElement,
  UninitializedElement,
  SignatureMismatch,
  TableOutOfBounds,
}

/** The wording is that of the WebAssembly specification's tests. */
const TRAP_NAMES: Readonly<Record<Trap, string>> = {
  [Trap.IntegerOverflow]: "integer overflow",
  [Trap.DivideByZero]: "integer divide by zero",
  [Trap.Unreachable]: "unreachable",
  [Trap.OutOfBounds]: "out of bounds memory access",
  [Trap.InvalidConversion]: "invalid conversion to integer",
  [Trap.UndefinedElement]: "undefined element",
  [Trap.UninitializedElement]: "uninitialized element",
  [Trap.SignatureMismatch]: "indirect call type mismatch",
  [Trap.TableOutOfBounds]: "out of bounds table access",
};

export function trapName(code: number): string | undefined {
  return TRAP_NAMES[code as Trap];
}

/** What it means when a translated program loads or stores at an unmapped address. */
export function pageFaultName(program: Program, address: number): string {
  const { stackAddress, segments } = program;
  const stack = segments.findLast((segment) => segment.address < stackAddress);
  const depthBytes = (stack?.address ?? 0) - (address >>> 0);
  return depthBytes > 0 && depthBytes <= STACK_GUARD_BYTES ? "call stack exhausted" : TRAP_NAMES[Trap.OutOfBounds];
}
