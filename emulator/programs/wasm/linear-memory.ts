/** What the host knows of a translated module's linear memory, which lies at address 0. */
import type { Context } from "../../core/context.js";
import { CALL_BYTES } from "../../isa/instructions.js";
import { Op } from "../../isa/op.js";
import { Register } from "../../isa/registers.js";
import { Access, type Program } from "../../program.js";
import { MEBIBYTE } from "../layout.js";
import { readWord } from "../read-word.js";

/** Translated code keeps the most that its memory can grow to in $k1. */
const LIMIT_REGISTER = 27;

/** Whatever is mapped below this address is linear memory. The stack, globals and code lie above. */
export function linearMemoryEnd({ segments, stackAddress }: Program): number {
  return segments.findLast(({ address }) => address < stackAddress)?.address ?? 0;
}

/** Its size is the first word above the stack. */
export function linearMemoryBytes(context: Context): number {
  return readWord(context.space, context.program.stackAddress) ?? 0;
}

/** Known once any of the module's code has run. */
export function linearMemoryLimitBytes({ registers }: Context): number {
  return registers[LIMIT_REGISTER] >>> 0;
}

export function describeFullMemory(context: Context): string {
  const mebibytes = Number((linearMemoryLimitBytes(context) / MEBIBYTE).toFixed(2));
  return `memory ran out: the guest asked for more than its ${mebibytes} MiB; raise --memory`;
}

/** True if the guest trapped straight after a call of memory.grow that failed, as AssemblyScript's allocators do. */
export function trappedForLackOfMemory({ registers, program, fault, code }: Context): boolean {
  if (program.format !== "wasm" || fault?.trapCode === undefined || registers[Register.V0] !== -1) return false;
  const grow = program.symbols.find(({ name }) => name === "memory.grow");
  const { op, immediate } = code.operationAt(code.indexOf(registers[Register.Ra] - CALL_BYTES));
  return op === Op.J && code.addressOf(immediate) === grow?.address;
}

/** An AssemblyScript string, which is UTF-16 with its size just before it. Undefined if the pointer is null or bad. */
export function readString(context: Context, address: number, maxBytes = Number.POSITIVE_INFINITY): string | undefined {
  const sizeBytes = address < 4 ? undefined : readWord(context.space, address - 4);
  if (sizeBytes === undefined) return undefined;
  const lengthBytes = Math.min(sizeBytes, maxBytes);
  if (!context.space.permits(address, lengthBytes, Access.Read)) return undefined;
  return Buffer.from(context.space.read(address, lengthBytes)).toString("utf16le");
}
