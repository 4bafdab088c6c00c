import type { Chip } from "../core/chip.js";
import { Decoded, RecordField } from "../isa/decoded.js";
import { Unit } from "../isa/op.js";
import type { Rival } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";

/** A block as the interpreter ran it. */
export interface BlockRun {
  readonly block: BasicBlock;
  /** Its records in the batch, as [first, end). */
  readonly first: number;
  readonly end: number;
  readonly isTaken: boolean;
  readonly isMispredicted: boolean;
}

/**
 * A stretch of interpreted instructions: their trace records, by number, and the whole blocks among them. Before and after
 * those there may be a part of a block.
 */
export class Batch {
  constructor(
    private readonly chip: Chip,
    private readonly address: number,
    readonly count: number,
    readonly runs: readonly BlockRun[],
  ) {}

  addressOf(record: number): number {
    return this.address + record * RecordField.Bytes;
  }

  byteOf(record: number, field: Decoded): number {
    return this.chip.memory.bytes[this.addressOf(record) + field];
  }

  indexOf(record: number): number {
    return this.chip.memory.words[this.addressOf(record) / 4];
  }

  lineOf(record: number): number {
    return this.chip.memory.words[(this.addressOf(record) + RecordField.Line) / 4];
  }

  isAccess(record: number): boolean {
    return this.byteOf(record, Decoded.UnitShift) === 4 * Unit.LoadStore;
  }

  /**
   * Times a copy of the records on the detailed pipeline, with every access a hit and less some `Flag`s. `change` may alter
   * the copy, which starts at its address. Returns 0, and then the commit cycle of each record.
   */
  replay(rival: Rival, clearedFlags = 0, change?: (address: number) => void): Int32Array {
    const { core, memory } = this.chip;
    const commits = core.replayCommits.value / 4;
    core.stageReplay(this.address, this.count, clearedFlags);
    change?.(core.replayRecords.value);
    core.replay(this.count, rival);
    return memory.words.slice(commits, commits + this.count + 1);
  }
}
