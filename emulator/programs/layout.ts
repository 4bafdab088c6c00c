/** An ELF program's address space, from the bottom: its segments, the heap, an unmapped guard, the stack. */
import { PAGE_BYTES, type Program } from "../program.js";

export const MEBIBYTE = 1024 * 1024;
export const USER_SPACE_END = 2 ** 31;
export const DEFAULT_MEMORY_BYTES = 64 * MEBIBYTE;
export const MAX_MEMORY_BYTES = 1024 * MEBIBYTE;
/** Linux's default, which programs with large local arrays rely on. */
export const STACK_BYTES = 8 * MEBIBYTE;
export const STACK_GUARD_BYTES = MEBIBYTE;

export function pageBelow(address: number): number {
  return Math.floor(address / PAGE_BYTES) * PAGE_BYTES;
}

export function pageAbove(address: number): number {
  return Math.ceil(address / PAGE_BYTES) * PAGE_BYTES;
}

export function heapRange(program: Program): { startAddress: number; endAddress: number } {
  const endAddress = program.endAddress - STACK_BYTES - STACK_GUARD_BYTES;
  const image = program.segments.filter(({ address }) => address < endAddress);
  return { startAddress: pageAbove(Math.max(...image.map((part) => part.address + part.sizeBytes))), endAddress };
}
