import type { Chip } from "../core/chip.js";
import type { Code } from "../isa/code.js";
import { Decoded, Flag, RecordField } from "../isa/decoded.js";
import { Capacity } from "../memory/block.js";
import { Batch, type BlockRun } from "./batch.js";
import { BasicBlock, isSystem } from "./block.js";

/** Records that follow each other in memory, read from the front. */
export interface Records {
  address: number;
  count: number;
}

export function dropRecords(records: Records, count: number): void {
  records.address += count * RecordField.Bytes;
  records.count -= count;
}

/** The blocks that a program has run so far. */
export class Blocks {
  private readonly byStart = new Map<number, BasicBlock>();

  constructor(
    private readonly chip: Chip,
    private readonly code: Code,
  ) {}

  at(index: number): BasicBlock {
    let block = this.byStart.get(index);
    if (!block) {
      block = new BasicBlock(this.code, index);
      this.byStart.set(index, block);
    }
    return block;
  }

  known(index: number): BasicBlock | undefined {
    return this.byStart.get(index);
  }

  /** Whether a block is known to start here, whatever ran before. */
  startsAt(index: number): boolean {
    return this.byStart.has(index) || (index > 0 && isSystem(this.code.operationAt(index - 1).op));
  }

  /** Takes a batch of about `wanted` records off the front. The pipeline may have cut them in the middle of a block. */
  takeBatch(records: Records, wanted: number): Batch {
    const { bytes, words } = this.chip.memory;
    const { address, count } = records;
    const indexOf = (record: number): number => words[(address + record * RecordField.Bytes) >> 2];
    const flagsOf = (record: number): number => bytes[address + record * RecordField.Bytes + Decoded.Flags];
    const limit = Math.min(count, Capacity.TraceRecords);
    let end = 0;
    while (end < limit && (flagsOf(end) & Flag.InDelaySlot || !this.startsAt(indexOf(end)))) {
      if (flagsOf(end++) & Flag.InDelaySlot) break;
    }
    const runs: BlockRun[] = [];
    while (end < Math.min(limit, wanted)) {
      const first = end;
      const block = this.at(indexOf(first));
      end += block.operations.length;
      if (block.branch?.isLikely && (end > count || !(flagsOf(end - 1) & Flag.InDelaySlot))) end--;
      if (end > count) {
        end = count;
        break;
      }
      const flags = flagsOf(end - 1);
      runs.push({
        block,
        first,
        end,
        isTaken: (flags & Flag.Taken) !== 0,
        isMispredicted: (flags & Flag.Mispredicted) !== 0,
      });
    }
    // So that the next batch is seen to start with a block.
    if (runs.length > 0 && end < count) this.at(indexOf(end));
    dropRecords(records, end);
    return new Batch(this.chip, address, end, runs);
  }
}
