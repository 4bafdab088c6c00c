import { roundUp } from "../address-map.js";
import type { Builder } from "../ir/builder.js";
import { fitsSigned16, type Node, Role, type Routine, Type } from "../ir/graph.js";
import { checkLimit, LIMITS } from "../limits.js";

const ALIGNMENT_BYTES = 8;

/** What $gp points to: globals first, then tables of addresses. */
export class DataArea {
  sizeBytes = 0;
  /** By offset. A routine stands for its address. */
  readonly initialWords: { readonly offset: number; readonly words: readonly (number | Routine)[] }[] = [];

  /** Gives the offset of `wordCount` new words. */
  reserve(wordCount: number): number {
    const offset = this.sizeBytes;
    this.sizeBytes += roundUp(4 * wordCount, ALIGNMENT_BYTES);
    checkLimit("bytes of tables", this.sizeBytes, LIMITS.dataAreaBytes, "use a smaller table, or fewer signatures");
    return offset;
  }

  add(words: readonly (number | Routine)[]): number {
    const offset = this.reserve(words.length);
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
