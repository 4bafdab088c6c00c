/**
 * A translated program's address space, from address 0 up:
 *
 *     linear memory | memory guard | stack guard | stack | data area | code
 *
 * Both guards stay unmapped, as does memory that has not been grown into. An address below the end of the reserved
 * memory, plus any 16-bit offset, therefore either is in bounds or faults.
 */
import { PAGE_BYTES } from "../../emulator/program.js";

export const WASM_PAGE_BYTES = 65_536;
const MEMORY_GUARD_BYTES = 256 * 1024;
export const STACK_GUARD_BYTES = 64 * 1024;

/** The largest offset of a load or store that leaves room for the second word of an i64. */
export const MAX_ACCESS_OFFSET = 32_760;

/** An address this far past the reserved memory still faults in the guard, whatever its offset. */
export const GUARD_REACH_BYTES = MEMORY_GUARD_BYTES - 32_768 - 8;

const JUMP_REGION_BYTES = 2 ** 28;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** The lowest address of the stack. */
export function stackFloor(reservedMemoryBytes: number): number {
  return reservedMemoryBytes + MEMORY_GUARD_BYTES + STACK_GUARD_BYTES;
}

/** Code starts on a page of its own, and never straddles one of the 256 MB regions that `j` and `jal` stay in. */
export function codeStart(dataEndAddress: number, codeBytes: number): number {
  const start = roundUp(dataEndAddress, PAGE_BYTES);
  const regionEnd = roundUp(start + 1, JUMP_REGION_BYTES);
  return start + codeBytes < regionEnd ? start : regionEnd;
}
