/**
 * Static costs of blocks. While code is still interpreted, its instructions are replayed through the detailed pipeline,
 * alone and with every access a hit, and again with one thing changed at a time. A block's costs are the means of what
 * it added in each replay, so they reflect the machine description and the blocks that come before it.
 */
import type { Chip } from "../core/chip.js";
import { Decoded, Flag, RecordField } from "../isa/decoded.js";
import { Unit } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { Line } from "../memory/block.js";
import { Cost, Count, Cycle, Probe, Rival, Site, Slice } from "../memory/slice.js";
import { type BasicBlock, Mean } from "./block.js";

/** A block as the interpreter ran it. */
export interface BlockRun {
  readonly block: BasicBlock;
  /** Its records in the batch, as [first, end). */
  readonly first: number;
  readonly end: number;
  readonly isTaken: boolean;
  readonly isMispredicted: boolean;
}

/** A run this early in a replay has too little before it, and counts only until there is a better one. */
const WARM_UP_WEIGHT = 0.01;
const UNIT_LANES = [undefined, Count.Branches, Count.Accesses, Count.FpOperations, Count.Divides, Count.FpDivides];
export const ENOUGH_SAMPLES = 24;
const ANCESTOR_BITS = 32;

class EdgeMeans {
  readonly costs = Array.from({ length: Cost.Lanes }, () => new Mean());
}

function meanAt<Key, Value>(means: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!means.has(key)) means.set(key, make());
  return means.get(key) as Value;
}

export class BlockCosts {
  /** By the address of the table entry that they fill. */
  private readonly edges = new Map<number, EdgeMeans>();
  private readonly means = new Map<number, Mean>();
  private readonly view: DataView;
  private readonly replayAddress: number;
  private records: Uint8Array = new Uint8Array(0);
  private count = 0;

  constructor(
    private readonly chip: Chip,
    private readonly sitesBase: number,
  ) {
    this.view = new DataView(chip.memory.bytes.buffer);
    this.replayAddress = chip.core.replayRecords.value;
  }

  edgeAddress(block: BasicBlock, isTaken: boolean): number {
    return this.sitesBase + block.start * Site.Bytes + Site.Edges + (isTaken ? Site.EdgeBytes : 0);
  }

  penaltyAddress(block: BasicBlock): number {
    return this.sitesBase + (block.end - 2) * Site.Bytes + Site.Penalty;
  }

  /** Whether some of the runs have no costs yet, or many have few samples. */
  wouldLearnFrom(runs: readonly BlockRun[]): boolean {
    let littleKnown = 0;
    for (const { block, isTaken } of runs) {
      const edge = this.edges.get(this.edgeAddress(block, isTaken));
      if (!edge) return true;
      if (edge.costs[Cost.Base].count < ENOUGH_SAMPLES) littleKnown++;
    }
    return 4 * littleKnown > runs.length && runs[runs.length - 1].end > 2 * this.chip.machine.windowEntries;
  }

  /** Learns from a batch of records, and brings the tables up to date for its runs. */
  learn(records: Uint8Array, runs: readonly BlockRun[]): void {
    this.records = records;
    this.count = records.length / RecordField.Bytes;
    const base = this.replay(Rival.None, (at) =>
      this.changeByte(at + Decoded.Flags, (flags) => flags & ~Flag.Mispredicted),
    );
    const actual = this.replay(Rival.None);
    const shared = [Rival.Fetch, Rival.Execution, Rival.Accesses].map((rival) => this.replay(rival));
    const { windowEntries } = this.chip.machine;
    for (const run of runs) {
      const added = (column: Int32Array): number => column[run.end] - column[run.first];
      const weight = run.first < windowEntries ? WARM_UP_WEIGHT : 1;
      const edge = meanAt(this.edges, this.edgeAddress(run.block, run.isTaken), () => this.describe(run));
      edge.costs[Cost.Base].add(added(base), weight);
      for (const [at, column] of shared.entries()) {
        edge.costs[Cost.SharedFetch + at].add(added(column) - added(actual), weight);
      }
      this.publish(run, edge);
    }
    this.learnPenalties(runs, base, actual);
    this.learnSlack(actual);
    this.learnAncestors();
  }

  /** Writes a new edge's counts. The other way out of the block starts with the same, so that compiled code can take it. */
  private describe(run: BlockRun): EdgeMeans {
    const { block } = run;
    for (const isTaken of [false, true]) {
      const counts = new Uint16Array(this.view.buffer, this.edgeAddress(block, isTaken) + Slice.Counts, Count.Lanes);
      const operations = block.branch?.isLikely && !isTaken ? block.operations.slice(0, -1) : block.operations;
      counts.fill(0);
      counts[Count.Instructions] = operations.length;
      for (const [position, { unit, endsFetchBlock }] of operations.entries()) {
        const lane = UNIT_LANES[unit];
        if (lane !== undefined) counts[lane]++;
        if (endsFetchBlock || (isTaken && position === operations.length - 1)) counts[Count.FetchGroups]++;
      }
    }
    if (block.branch && !this.means.has(this.penaltyAddress(block))) {
      this.addSample(this.penaltyAddress(block), this.chip.machine.frontEndCycles, WARM_UP_WEIGHT);
    }
    return new EdgeMeans();
  }

  private publish({ block, isTaken }: BlockRun, edge: EdgeMeans): void {
    for (const way of this.edges.has(this.edgeAddress(block, !isTaken)) ? [isTaken] : [false, true]) {
      const address = this.edgeAddress(block, way);
      for (const [lane, mean] of edge.costs.entries()) {
        // Time must pass on every way round a loop.
        const floor = lane === Cost.Base ? (block.operations.length * Cycle.Parts) / 16 : Number.NEGATIVE_INFINITY;
        this.view.setInt32(
          address + Slice.Costs + 4 * lane,
          Math.max(Math.round(mean.value * Cycle.Parts), floor),
          true,
        );
      }
    }
  }

  /** A misprediction is charged with what the replay with mispredictions loses from there to the next one. */
  private learnPenalties(runs: readonly BlockRun[], base: Int32Array, actual: Int32Array): void {
    const mispredicted = runs.filter(({ isMispredicted }) => isMispredicted);
    const lostBy = (end: number): number => actual[end] - base[end];
    for (const [at, { block, end }] of mispredicted.entries()) {
      const nextEnd = mispredicted[at + 1]?.end ?? this.count;
      const isWhole =
        end >= this.chip.machine.windowEntries &&
        (nextEnd < this.count || nextEnd - end >= this.chip.machine.windowEntries);
      if (isWhole) this.addSample(this.penaltyAddress(block), lostBy(nextEnd) - lostBy(end));
    }
  }

  /** Makes a few loads and stores miss, well apart, choosing those that have had the fewest turns. */
  private learnSlack(actual: Int32Array): void {
    const { windowEntries } = this.chip.machine;
    const slackAddress = (record: number): number => this.siteOf(record) + Site.Slack;
    const turns = (record: number): number =>
      this.isAccessRecord(record) ? (this.means.get(slackAddress(record))?.count ?? 0) : Number.POSITIVE_INFINITY;
    const probes: number[] = [];
    for (let from = windowEntries; from + 3 * windowEntries <= this.count; from += 3 * windowEntries) {
      let probe = from;
      for (let record = from + 1; record < from + windowEntries; record++)
        if (turns(record) < turns(probe)) probe = record;
      if (this.isAccessRecord(probe)) probes.push(probe);
    }
    // Later accesses to a missing line wait for it too.
    const missingLines = new Map<number, number>();
    const missing = this.replay(Rival.None, (at, record) => {
      if (probes.includes(record))
        missingLines.set(this.lineOf(record), this.chip.core.probeLine(probes.indexOf(record)));
      const line = missingLines.get(this.lineOf(record));
      if (line === undefined) return;
      this.chip.memory.words[(at + RecordField.Line) / 4] = line;
      this.chip.memory.bytes[at + Decoded.LineFlags] = Line.Present;
    });
    for (const [at, probe] of probes.entries()) {
      const end = probes[at + 1] ?? this.count;
      const lostCycles = missing[end] - actual[end] - (missing[probe] - actual[probe]);
      this.addSample(slackAddress(probe), Probe.MissCycles - lostCycles);
    }
  }

  private learnAncestors(): void {
    const { records } = this;
    const ancestors = new Int32Array(this.count);
    const writers = new Int32Array(256).fill(-ANCESTOR_BITS - 1);
    const lastAccesses = new Map<number, number>();
    for (let record = 0; record < this.count; record++) {
      const at = record * RecordField.Bytes;
      const inherit = (from: number): void => {
        if (record - from > ANCESTOR_BITS) return;
        ancestors[record] |= ((ancestors[from] << 1) | +this.isAccessRecord(from)) << (record - from - 1);
      };
      for (let source = Decoded.Awaited; source < Decoded.Written; source++) inherit(writers[records[at + source]]);
      if (records[at + Decoded.Written] !== Register.Discard) writers[records[at + Decoded.Written]] = record;
      if (!this.isAccessRecord(record)) continue;
      this.chip.memory.words[(this.siteOf(record) + Site.Ancestors) / 4] |= ancestors[record];
      // If an earlier access to the same line missed, whatever depends on this one waits for that.
      inherit(lastAccesses.get(this.lineOf(record)) ?? -ANCESTOR_BITS - 1);
      lastAccesses.set(this.lineOf(record), record);
    }
  }

  private addSample(address: number, cycles: number, weight = 1): void {
    const mean = meanAt(this.means, address, () => new Mean());
    mean.add(cycles, weight);
    this.view.setInt32(address, Math.round(mean.value * Cycle.Parts), true);
  }

  /** Returns 0, and then the commit cycle of each record. `change` may alter the copy of a record at an address. */
  private replay(rival: Rival, change?: (address: number, record: number) => void): Int32Array {
    const { bytes, words } = this.chip.memory;
    bytes.set(this.records, this.replayAddress);
    for (let at = this.replayAddress; at < this.replayAddress + this.records.length; at += RecordField.Bytes) {
      if (this.isAccess(at)) bytes[at + Decoded.LineFlags] = words[(at + RecordField.Line) / 4] = 0;
      change?.(at, (at - this.replayAddress) / RecordField.Bytes);
    }
    this.chip.core.replay(this.count, rival);
    const column = new Int32Array(this.count + 1);
    for (let record = 0; record < this.count; record++) {
      column[record + 1] =
        this.chip.memory.words[(this.replayAddress + record * RecordField.Bytes + RecordField.CommitCycle) / 4];
    }
    return column;
  }

  private siteOf(record: number): number {
    return (
      this.sitesBase + Site.Bytes * this.chip.memory.words[(this.records.byteOffset + record * RecordField.Bytes) / 4]
    );
  }

  private lineOf(record: number): number {
    return this.chip.memory.words[(this.records.byteOffset + record * RecordField.Bytes + RecordField.Line) / 4];
  }

  private isAccessRecord(record: number): boolean {
    return this.isAccess(this.records.byteOffset + record * RecordField.Bytes);
  }

  private isAccess(address: number): boolean {
    return this.chip.memory.bytes[address + Decoded.UnitShift] === 4 * Unit.LoadStore;
  }

  private changeByte(address: number, change: (byte: number) => number): void {
    this.chip.memory.bytes[address] = change(this.chip.memory.bytes[address]);
  }
}
