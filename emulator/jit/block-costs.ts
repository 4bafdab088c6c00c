/**
 * Static costs of blocks. While code is still interpreted, its instructions are replayed through the detailed pipeline,
 * alone and with every access a hit, and again with one thing changed at a time. A block's costs are the means of what
 * it added in each replay, so they reflect the machine description and the blocks that come before it.
 */
import type { Chip } from "../core/chip.js";
import { Flag } from "../isa/decoded.js";
import { Cost, Count, Cycle, Rival, Site, Slice } from "../memory/slice.js";
import type { Batch, BlockRun } from "./batch.js";
import type { BasicBlock } from "./block.js";
import { Mean, MeanWords } from "./means.js";
import { MissCosts } from "./miss-costs.js";

export const ENOUGH_SAMPLES = 8;
/** A run this early in a replay has too little before it, and counts only until there is a better one. */
const WARM_UP_WEIGHT = 0.01;
/** It still counts for this much of a sample, since some blocks never run later in one. */
const WARM_UP_SAMPLES = 0.5;
/** In the order of their `Cost` lanes. */
const RIVALS = [Rival.Fetch, Rival.Execution, Rival.Accesses];
/** Time must pass on every way round a loop. */
const MIN_CYCLES_PER_INSTRUCTION = 1 / 16;
/** By `Unit`. */
const UNIT_LANES = [undefined, Count.Branches, Count.Accesses, Count.FpOperations, Count.Divides, Count.FpDivides];

/** One way out of a block: a mean for each `Cost`. */
type Edge = readonly Mean[];

export class BlockCosts {
  /** By the address of the table entry that they fill. */
  private readonly edges = new Map<number, Edge>();
  private readonly penalties: MeanWords;
  private readonly missCosts: MissCosts;

  constructor(
    private readonly chip: Chip,
    private readonly sitesBase: number,
  ) {
    this.penalties = new MeanWords(chip.memory.words);
    this.missCosts = new MissCosts(chip, sitesBase);
  }

  edgeAddress(block: BasicBlock, isTaken: boolean): number {
    return this.sitesBase + block.start * Site.Bytes + Site.Edges + (isTaken ? Site.EdgeBytes : 0);
  }

  private penaltyAddress(block: BasicBlock): number {
    return this.sitesBase + (block.end - 2) * Site.Bytes + Site.Penalty;
  }

  /**
   * Whether some of the runs have no costs yet, or many have few samples. A block that ran under `minRuns` times is
   * ignored, unless it has no costs and lies among busier ones: it would be compiled with them.
   */
  wouldLearnFrom({ runs, count }: Batch, minRuns: number): boolean {
    let littleKnown = 0;
    let isAmongBusy = false;
    for (const { block, isTaken } of runs) {
      isAmongBusy ||= block.runs >= minRuns;
      if (isAmongBusy && !block.hasCosts) return true;
      if (block.runs < minRuns) continue;
      if (block.samples[+isTaken] < ENOUGH_SAMPLES) littleKnown++;
    }
    return 4 * littleKnown > runs.length && count > 2 * this.chip.machine.windowEntries;
  }

  /** The run's block is compiled. Once its costs are known well enough, the core can charge such runs by itself. */
  settle({ block, isTaken }: BlockRun): void {
    if (block.samples[+isTaken] < ENOUGH_SAMPLES) return;
    this.chip.memory.bytes[this.sitesBase + block.start * Site.Bytes + Site.IsSettled + +isTaken] = 1;
  }

  /** Brings the tables up to date for the batch's runs. */
  learn(batch: Batch): void {
    const predicted = batch.replay(Rival.None, Flag.Mispredicted);
    const actual = batch.replay(Rival.None);
    const shared = RIVALS.map((rival) => batch.replay(rival));
    for (const run of batch.runs) {
      const { block, first, end, isTaken } = run;
      const edge = this.edgeOf(run);
      const isEarly = first < this.chip.machine.windowEntries;
      const weight = isEarly ? WARM_UP_WEIGHT : 1;
      block.samples[+isTaken] += isEarly ? WARM_UP_SAMPLES : 1;
      edge[Cost.Base].add(predicted[end] - predicted[first], weight);
      for (let rival = 0; rival < RIVALS.length; rival++) {
        const commits = shared[rival];
        edge[Cost.SharedFetch + rival].add(commits[end] - commits[first] - (actual[end] - actual[first]), weight);
      }
      this.publish(run, edge);
    }
    this.learnPenalties(batch, predicted, actual);
    this.missCosts.learn(batch, actual);
  }

  private countsOf(block: BasicBlock, isTaken: boolean): Uint16Array {
    const first = (this.edgeAddress(block, isTaken) + Slice.Counts) / 2;
    return this.chip.memory.halves.subarray(first, first + Count.Lanes);
  }

  private edgeOf({ block, isTaken }: BlockRun): Edge {
    const known = this.edges.get(this.edgeAddress(block, isTaken));
    if (known) return known;
    if (!this.edges.has(this.edgeAddress(block, !isTaken))) this.describe(block);
    const edge = Array.from({ length: Cost.Lanes }, () => new Mean());
    this.edges.set(this.edgeAddress(block, isTaken), edge);
    return edge;
  }

  /** Writes what can be counted from a new block's code. */
  private describe(block: BasicBlock): void {
    for (const isTaken of [false, true]) {
      const counts = this.countsOf(block, isTaken);
      const skipsSlot = block.branch?.isLikely && !isTaken;
      const operations = skipsSlot ? block.operations.slice(0, -1) : block.operations;
      counts[Count.Instructions] = operations.length;
      for (const [position, { unit, endsFetchBlock }] of operations.entries()) {
        const lane = UNIT_LANES[unit];
        if (lane !== undefined) counts[lane]++;
        if (endsFetchBlock || ((isTaken || skipsSlot) && position === operations.length - 1))
          counts[Count.FetchGroups]++;
      }
    }
    if (!block.branch) return;
    this.chip.memory.words[(this.penaltyAddress(block) - Site.Penalty + Site.Misprediction) / 4] = 1;
    this.penalties.add(this.penaltyAddress(block), this.chip.machine.frontEndCycles, WARM_UP_WEIGHT);
  }

  /** Until the other way out has been seen, it gets the same costs, since compiled code may take it. */
  private publish({ block, isTaken }: BlockRun, edge: Edge): void {
    const { words } = this.chip.memory;
    const own = (this.edgeAddress(block, isTaken) + Slice.Costs) / 4;
    const other = (this.edgeAddress(block, !isTaken) + Slice.Costs) / 4;
    for (let lane = 0; lane < Cost.Lanes; lane++) {
      const minCycles =
        lane === Cost.Base ? block.operations.length * MIN_CYCLES_PER_INSTRUCTION : Number.NEGATIVE_INFINITY;
      words[own + lane] = Math.round(Math.max(edge[lane].value, minCycles) * Cycle.Parts);
      if (block.samples[+!isTaken] === 0) words[other + lane] = words[own + lane];
    }
  }

  /** A misprediction is charged with what the replay with mispredictions loses from there to the next one. */
  private learnPenalties({ runs, count }: Batch, predicted: Int32Array, actual: Int32Array): void {
    const { windowEntries } = this.chip.machine;
    const mispredicted = runs.filter(({ isMispredicted }) => isMispredicted);
    const lostBy = (end: number): number => actual[end] - predicted[end];
    for (const [at, { block, end }] of mispredicted.entries()) {
      const nextEnd = mispredicted[at + 1]?.end ?? count;
      const isWhole = end >= windowEntries && (nextEnd < count || nextEnd - end >= windowEntries);
      if (isWhole) this.penalties.add(this.penaltyAddress(block), lostBy(nextEnd) - lostBy(end));
    }
  }
}
