import { roundUp } from "../address-map.js";
import type { Builder } from "../ir/builder.js";
import { fitsSigned16, type Node, Role, type Routine, Type } from "../ir/graph.js";
import { checkLimit, LIMITS } from "../limits.js";

const ALIGNMENT_BYTES = 8;

/** What $gp points to: the size of linear memory, then globals, then tables and segments. */
export class DataArea {
  sizeBytes = 0;
  /** By offset. A routine stands for its address. */
  readonly initialWords: { readonly offset: number; readonly words: readonly (number | Routine)[] }[] = [];

  /** Gives the offset of `wordCount` new words. */
  reserve(wordCount: number): number {
    const offset = this.sizeBytes;
    this.sizeBytes += roundUp(4 * wordCount, ALIGNMENT_BYTES);
    checkLimit("bytes of tables", this.sizeBytes, LIMITS.dataAreaBytes, "use smaller tables or passive segments");
    return offset;
  }

  /** Words beyond those given are zero. */
  add(words: readonly (number | Routine)[], wordCount = words.length): number {
    const offset = this.reserve(wordCount);
    this.initialWords.push({ offset, words });
    return offset;
  }
}

/** Entry `index` of a table that never changes. An index past the end gives entry `lastIndex`. */
export function tableEntry(b: Builder, offset: number, index: Node, lastIndex: number): Node {
  const clamped = b.select(b.op("sltu", index, lastIndex), index, lastIndex);
  const base = b.op("addu", b.graph.dataArea, b.op("sll", clamped, 2));
  const near = fitsSigned16(offset) ? offset : 0;
  return b.emit(Role.Pure, "lw", Type.Int, [b.op("addu", base, offset - near)], near);
}

/**
 * The address of words that change, other than globals. Only globals are reached with $gp itself as their base, so the
 * optimiser treats these as it does linear memory.
 */
export function dataAddress(b: Builder, offset: number): Node {
  return b.op("addu", b.graph.dataArea, offset);
}
