/** Where each context lies in physical memory. */
import type { Code } from "../isa/code.js";
import type { SpacePlacement } from "../memory/address-space.js";
import { alignUp, type MemoryPlan } from "../memory/physical-memory.js";
import { PAGE_BYTES } from "../program.js";

/** Byte offsets within a context's block. Compiled code reaches all of it from one base. */
export const enum Block {
  Registers = 0,
  /** The predictor of the thread that holds the context: last targets of indirect jumps, then two-bit counters. */
  JumpTargets = 512,
  BranchCounters = JumpTargets + 256,
  /** A state byte for each line of the address space; the space's data follows them. */
  LineStates = 8192,
}

export const JUMP_TARGET_MASK = 63;

export interface ContextPlacement extends SpacePlacement {
  readonly blockOffset: number;
  /** The line of instruction 0. Copies of a program share their code's lines, as they would share its pages. */
  readonly firstCodeLine: number;
}

export function placeContexts(codes: readonly Code[], lineBytes: number, plan: MemoryPlan): ContextPlacement[] {
  const codeLines = new Map([...new Set(codes)].map((code) => [code, plan.reserve((code.length * 4) / lineBytes + 1)]));
  return codes.map((code) => {
    const spaceBytes = code.program.endAddress - code.program.startAddress;
    const headerBytes = Block.LineStates + alignUp(spaceBytes / lineBytes, PAGE_BYTES);
    const blockOffset = plan.reserve(headerBytes + spaceBytes);
    return {
      blockOffset,
      dataOffset: blockOffset + headerBytes,
      firstLine: blockOffset + Block.LineStates,
      lineShift: Math.log2(lineBytes),
      firstCodeLine: codeLines.get(code) as number,
    };
  });
}
