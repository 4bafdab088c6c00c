/** What memory.init and table.init copy from. */
import type { Builder } from "../ir/builder.js";
import { type Node, Type } from "../ir/graph.js";
import { entryOf } from "../maps.js";
import type { Trap } from "../traps.js";
import { checkRanges } from "./access.js";
import { type DataArea, dataAddress } from "./data-area.js";

/** A segment gets into the data area, as its length and then its contents, once an instruction names it. */
export class Segments {
  private readonly offsets = new Map<number, number>();

  constructor(
    private readonly dataArea: DataArea,
    /** The length and the words of a segment. One that was copied at the start is empty by now. */
    private readonly wordsOf: (segment: number) => readonly number[],
    private readonly trap: Trap,
  ) {}

  /** The address of the contents, once it is checked that they have `count` units from `start`. */
  contents(b: Builder, segment: number, start: Node, count: Node): Node {
    const address = this.address(b, segment);
    checkRanges(b, b.load("lw", Type.Int, address, 0), [start], count, this.trap);
    return b.op("addu", address, 4);
  }

  drop(b: Builder, segment: number): void {
    b.store("sw", this.address(b, segment), 0, 0);
  }

  private address(b: Builder, segment: number): Node {
    return dataAddress(
      b,
      entryOf(this.offsets, segment, () => this.dataArea.add(this.wordsOf(segment))),
    );
  }
}
