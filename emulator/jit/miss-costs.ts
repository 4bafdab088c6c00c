/** What assembly/slice-data.ts needs to know of each load and store to time its misses. */
import type { Chip } from "../core/chip.js";
import { Decoded, RecordField } from "../isa/decoded.js";
import { Register } from "../isa/registers.js";
import { Capacity, Line } from "../memory/block.js";
import { Probe, Rival, Site } from "../memory/slice.js";
import type { Batch } from "./batch.js";
import { MeanWords } from "./means.js";

const ANCESTOR_BITS = 32;
const NO_RECORD = -ANCESTOR_BITS - 1;

export class MissCosts {
  private readonly slacks: MeanWords;
  /** Scratch. By record: a bit for the distance of each access that it depends on. By register: the last record to write it. */
  private readonly ancestors = new Int32Array(Capacity.ReplayRecords);
  private readonly writers = new Int32Array(256);

  constructor(
    private readonly chip: Chip,
    private readonly sitesBase: number,
  ) {
    this.slacks = new MeanWords(chip.memory.words);
  }

  /** `commits` are those of a replay of the batch as it is. */
  learn(batch: Batch, commits: Int32Array): void {
    this.learnSlack(batch, commits);
    this.learnAncestors(batch);
  }

  private siteOf(batch: Batch, record: number): number {
    return this.sitesBase + Site.Bytes * batch.indexOf(record);
  }

  /** A few accesses, well apart, preferring those that have had the fewest turns. */
  private chooseProbes(batch: Batch): number[] {
    const { windowEntries } = this.chip.machine;
    const turns = (record: number): number =>
      batch.isAccess(record)
        ? this.slacks.samplesAt(this.siteOf(batch, record) + Site.Slack)
        : Number.POSITIVE_INFINITY;
    const probes: number[] = [];
    for (let from = windowEntries; from + 3 * windowEntries <= batch.count; from += 3 * windowEntries) {
      let probe = from;
      for (let record = from + 1; record < from + windowEntries; record++)
        if (turns(record) < turns(probe)) probe = record;
      if (batch.isAccess(probe)) probes.push(probe);
    }
    return probes;
  }

  /** Makes some accesses miss, and sees how much of that time is not lost. */
  private learnSlack(batch: Batch, commits: Int32Array): void {
    const { core, memory } = this.chip;
    const probes = this.chooseProbes(batch);
    if (probes.length === 0) return;
    // Later accesses to a missing line wait for it too.
    const missingLines = new Map<number, number>();
    const missing = batch.replay(Rival.None, 0, (copy) => {
      for (let record = probes[0]; record < batch.count; record++) {
        if (!batch.isAccess(record)) continue;
        if (probes.includes(record)) missingLines.set(batch.lineOf(record), core.probeLine(probes.indexOf(record)));
        const line = missingLines.get(batch.lineOf(record));
        if (line === undefined) continue;
        memory.words[(copy + record * RecordField.Bytes + RecordField.Line) / 4] = line;
        memory.bytes[copy + record * RecordField.Bytes + Decoded.LineFlags] = Line.Present;
      }
    });
    const lostBy = (end: number): number => missing[end] - commits[end];
    for (const [at, probe] of probes.entries()) {
      const lostCycles = lostBy(probes[at + 1] ?? batch.count) - lostBy(probe);
      this.slacks.add(this.siteOf(batch, probe) + Site.Slack, Probe.MissCycles - lostCycles);
    }
  }

  private noteAncestors(batch: Batch, record: number, distances: number): void {
    const { words } = this.chip.memory;
    const site = this.siteOf(batch, record);
    words[(site + Site.AncestorDistances) / 4] |= distances;
    for (let left = distances; left !== 0; left &= left - 1) {
      words[(site + Site.AncestorIndexes) / 4] |= 1 << batch.indexOf(record - 32 + Math.clz32(left & -left));
    }
  }

  private learnAncestors(batch: Batch): void {
    const ancestors = this.ancestors.fill(0);
    const writers = this.writers.fill(NO_RECORD);
    const lastAccesses = new Map<number, number>();
    const inherit = (record: number, from: number): void => {
      if (record - from > ANCESTOR_BITS) return;
      ancestors[record] |= ((ancestors[from] << 1) | +batch.isAccess(from)) << (record - from - 1);
    };
    for (let record = 0; record < batch.count; record++) {
      for (let source = Decoded.Awaited; source < Decoded.Written; source++)
        inherit(record, writers[batch.byteOf(record, source)]);
      const written = batch.byteOf(record, Decoded.Written);
      if (written !== Register.Discard) writers[written] = record;
      if (!batch.isAccess(record)) continue;
      this.noteAncestors(batch, record, ancestors[record]);
      // If an earlier access to the same line missed, whatever depends on this one waits for that.
      inherit(record, lastAccesses.get(batch.lineOf(record)) ?? NO_RECORD);
      lastAccesses.set(batch.lineOf(record), record);
    }
  }
}
