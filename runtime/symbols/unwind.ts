/** Walks a halted context's stack. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Code } from "../../emulator/isa/code.js";
import { CALL_BYTES, isBranch } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";
import { Call } from "../../emulator/memory/block.js";
import type { ProgramSymbol } from "../../emulator/program.js";
import { readWord } from "../../emulator/programs/read-word.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";
import { entryLayout, FRAME_POINTER, type FrameLayout, frameLayout } from "./frame-layout.js";

export interface Stack {
  /** Where the context stands, and then each return address. */
  readonly frames: readonly number[];
  /** Whether the walk reached the outermost frame. */
  readonly isComplete: boolean;
}

/** Without symbols, how far back a function's start is looked for. */
const MAX_FUNCTION_INSTRUCTIONS = 10_000;
const HOST_RETURN = Call.ReturnAddress >>> 0;

/** Without a symbol, the function is taken to start at the nearest instruction before that opens a frame. */
function guessLayout(code: Code, index: number, hasCalled: boolean): FrameLayout {
  for (let at = index - 1; at >= Math.max(index - MAX_FUNCTION_INSTRUCTIONS, 0); at--) {
    const { op, d, s, t, immediate } = code.operationAt(at);
    if (op !== Op.Addu || d !== Register.Sp || s !== Register.Sp || t !== Register.Zero || immediate >= 0) continue;
    const end = Math.min(index + MAX_FUNCTION_INSTRUCTIONS, code.length);
    const { layout, isReached } = frameLayout(code, at, end, index);
    // A function that has made no call may have no frame, and then that one is another's.
    return isReached || hasCalled ? layout : entryLayout();
  }
  return entryLayout();
}

function layoutAt(code: Code, address: number, symbol: ProgramSymbol | undefined, hasCalled: boolean): FrameLayout {
  const index = code.indexOf(address);
  // After a jump to where no code is, the registers are as a function finds them at its entry.
  if (index >= code.length) return entryLayout();
  if (!symbol) return guessLayout(code, index, hasCalled);
  const start = code.indexOf(symbol.address);
  const end = Math.min(Math.max(index + 1, start + symbol.sizeBytes / 4), code.length);
  return frameLayout(code, start, end, index).layout;
}

function followsCall(code: Code, address: number): boolean {
  const { op, d } = code.operationAt(code.indexOf(address - CALL_BYTES));
  return address % 4 === 0 && isBranch(op) && d !== Register.Discard;
}

/** The registers that the caller gets back, as far as they can be known. */
function callerRegisters(
  { space }: Context,
  { values, slots }: FrameLayout,
  registers: readonly (number | undefined)[],
): (number | undefined)[] {
  /** A register's value at the function's entry, from any register that still holds that plus a known offset. */
  const atEntry = (register: number, likeliest = register): number | undefined => {
    const holder = [likeliest, ...values.keys()].find(
      (at) => values[at]?.register === register && registers[at] !== undefined,
    );
    return holder === undefined ? undefined : ((registers[holder] as number) - (values[holder]?.offset ?? 0)) >>> 0;
  };
  // A function with a frame pointer may have moved the stack pointer by any amount, on another path than we followed.
  const [frame, stack] = [values[FRAME_POINTER], values[Register.Sp]];
  const hasFrame = frame?.register === Register.Sp && frame.offset === stack?.offset;
  const stackPointer = atEntry(Register.Sp, hasFrame ? FRAME_POINTER : Register.Sp);
  const caller: (number | undefined)[] = [];
  caller[Register.Sp] = stackPointer;
  for (const register of [FRAME_POINTER, Register.Ra]) {
    const slot = slots[register];
    const saved = stackPointer === undefined || slot === undefined ? undefined : readWord(space, stackPointer + slot);
    caller[register] = saved ?? atEntry(register);
  }
  return caller;
}

/** Where a halted context stands: at its fault, or at the system call with which it ended. */
export function haltAddress({ state, fault, code, pauseIndex, pc }: Context): number {
  return state === ContextState.Exited ? code.addressOf(pauseIndex) : (fault?.pc ?? pc);
}

export function unwind(context: Context): Stack {
  const { code, program } = context;
  const symbols = new SymbolTable(program);
  const layouts = new Map<number, FrameLayout>();
  const frames = [haltAddress(context)];
  let registers: (number | undefined)[] = Array.from(context.registers.subarray(0, 32), (value) => value >>> 0);
  for (;;) {
    const hasCalled = frames.length > 1;
    const address = frames[frames.length - 1];
    const index = code.indexOf(address);
    const symbol = index < code.length ? symbols.find(hasCalled ? address - CALL_BYTES : address) : undefined;
    if (symbol?.address === program.entryAddress) return { frames, isComplete: true };
    if (!layouts.has(address)) layouts.set(address, layoutAt(code, address, symbol, hasCalled));
    const caller = callerRegisters(context, layouts.get(address) as FrameLayout, registers);
    const returnAddress =
      caller[Register.Ra] === HOST_RETURN ? (context.callerAddress ?? HOST_RETURN) : caller[Register.Ra];
    if (returnAddress === HOST_RETURN) return { frames, isComplete: true };
    // Every frame but the innermost takes room, so the walk ends.
    const hasRisen = (caller[Register.Sp] ?? 0) >= (registers[Register.Sp] as number) + (hasCalled ? 1 : 0);
    if (returnAddress === undefined || !hasRisen || !followsCall(code, returnAddress)) {
      return { frames, isComplete: false };
    }
    frames.push(returnAddress);
    registers = caller;
    registers[Register.Ra] = undefined;
  }
}
