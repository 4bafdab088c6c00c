import { type Context, ContextState, type Fault } from "../../emulator/core/context.js";
import { disassemble } from "../../emulator/isa/disassemble.js";
import { findInstruction } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";
import { Access, formatAddress, type Program } from "../../emulator/program.js";
import { MEBIBYTE, STACK_BYTES, STACK_GUARD_BYTES } from "../../emulator/programs/layout.js";
import { SIGNAL_STATUS_BASE } from "../../emulator/programs/linux/signals.js";
import { readWord } from "../../emulator/programs/read-word.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";
import { pageFaultName, trapName } from "../../toolchain/translator/traps.js";

const UNKNOWN_INSTRUCTION_REMEDY = "build with -march=mips32r2 and no extension such as DSP, MSA or MIPS16";

/** The instruction at `address`, if there is code there. */
export function instructionWord({ space }: Context, address: number): number | undefined {
  return address % 4 === 0 ? readWord(space, address, Access.Execute | Access.Read) : undefined;
}

/** What `for (;;);` compiles to, with or without position-independent code. Other endless loops run until a limit. */
export function branchesToItself(context: Context): boolean {
  const index = context.code.indexOf(context.pc);
  const { op, s, t, immediate } = context.code.operationAt(index);
  const isAlwaysTaken = op === Op.J || (op === Op.Beq && s === t);
  return isAlwaysTaken && immediate === index && context.code.words[index + 1] === 0;
}

/** As by `abort`. `exit` can give the same status, but then $a0, its argument, holds that status too. */
export function endedBySignal({ state, exitStatus, registers }: Context): boolean {
  return (
    state === ContextState.Exited && exitStatus > SIGNAL_STATUS_BASE && (registers[Register.A0] & 0xff) !== exitStatus
  );
}

export function hasCrashed(context: Context): boolean {
  return context.state === ContextState.Faulted || endedBySignal(context);
}

function describeCause(program: Program, { reason, address, trapCode }: Fault): string {
  if (trapCode !== undefined) return trapName(trapCode) ?? `${reason} with code ${trapCode}`;
  if (address === undefined) return reason;
  const access = `${reason} at ${formatAddress(address)}`;
  if (program.format === "wasm") return `${pageFaultName(program, address)} (${access})`;
  const depthBytes = program.endAddress - STACK_BYTES - address;
  const isInGuard = depthBytes > 0 && depthBytes <= STACK_GUARD_BYTES;
  return isInGuard ? `the stack of ${STACK_BYTES / MEBIBYTE} MiB overflowed (${access})` : access;
}

/** Such as 'thread 1 at 0x00400850 (main+0x10), in "sw $v0, 0($a0)"'. */
export function describePlace(context: Context, address: number, thread?: number): string {
  const word = instructionWord(context, address);
  const place = `at ${formatAddress(address)} (${new SymbolTable(context.program).describe(address)})`;
  const instruction = word === undefined ? "" : `, in "${disassemble(word, address)}"`;
  return `${thread === undefined ? "" : `thread ${thread} `}${place}${instruction}`;
}

/** One line with the place and the cause of a context's fault. */
export function describeFault(context: Context, thread?: number): string {
  const fault = context.fault as Fault;
  const word = instructionWord(context, fault.pc);
  const remedy = word !== undefined && !findInstruction(word) ? `; ${UNKNOWN_INSTRUCTION_REMEDY}` : "";
  return `${describePlace(context, fault.pc, thread)}: ${describeCause(context.program, fault)}${remedy}`;
}
