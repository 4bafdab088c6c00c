/** Where each program's code and each context lie in physical memory. */
import { type CodeStorage, codeExtent } from "../isa/code.js";
import { Decoded } from "../isa/decoded.js";
import { RULE_BOOK_BYTES } from "../isa/rule-writer.js";
import type { SpacePlacement } from "../memory/address-space.js";
import { Block } from "../memory/block.js";
import type { MemoryPlan } from "../memory/physical-memory.js";
import { Site } from "../memory/slice.js";
import { PAGE_BYTES, type Program } from "../program.js";

export interface CodePlacement extends CodeStorage {
  readonly length: number;
  readonly codeLinesBase: number;
  readonly sitesBase: number;
  readonly entriesBase: number;
}

export interface ContextPlacement extends SpacePlacement, CodePlacement {
  readonly block: number;
  readonly lineShift: number;
  /** The offsets below this power of two have a `Line` word, so that compiled code can check bounds with a mask. */
  readonly linedBytes: number;
}

export function placeCode(program: Program, lineBytes: number, plan: MemoryPlan): CodePlacement {
  const { length } = codeExtent(program);
  const wordsBase = plan.reserve(4 * length);
  const decodedBase = plan.reserve(Decoded.Bytes * length + RULE_BOOK_BYTES);
  return {
    length,
    wordsBase,
    decodedBase,
    ruleBookBase: decodedBase + Decoded.Bytes * length,
    sitesBase: plan.reserve(Site.Bytes * length),
    entriesBase: plan.reserve(4 * length),
    codeLinesBase: plan.reserve(4 * Math.ceil((4 * length) / lineBytes)),
  };
}

/** The parts follow each other, so their distances from the block are the same in every copy of a program. */
export function placeContext(
  program: Program,
  code: CodePlacement,
  lineBytes: number,
  plan: MemoryPlan,
): ContextPlacement {
  const spaceBytes = program.endAddress - program.startAddress;
  const linedBytes = 2 ** Math.ceil(Math.log2(spaceBytes));
  return {
    ...code,
    lineShift: Math.log2(lineBytes),
    linedBytes,
    block: plan.reserve(Block.Lines + (4 * linedBytes) / lineBytes),
    pagesBase: plan.reserve(spaceBytes / PAGE_BYTES),
    dataBase: plan.reserve(spaceBytes),
  };
}
