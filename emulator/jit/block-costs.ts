/**
 * Static costs of blocks. While code is still interpreted, its instructions are replayed through the detailed pipeline,
 * alone and with every access a hit, and again with one thing changed at a time. A block's costs are the means of what
 * it added in each replay, so they reflect the machine description and the blocks that come before it.
 */
import type { Chip } from "../core/chip.js";
import { Decoded, Flag } from "../isa/decoded.js";
import { Cost, Count, Cycle, Rival, Site, Slice } from "../memory/slice.js";
import type { Batch, BlockRun } from "./batch.js";
import type { BasicBlock } from "./block.js";
import { addRequests, CONVOY_WINDOWS, type Demand, Resource, requestCyclesOf } from "./demand.js";
import { Mean, MeanWords } from "./means.js";
import { MissCosts } from "./miss-costs.js";

export const ENOUGH_SAMPLES = 12;
/** A run this early in a replay has too little before it, and counts only until there is a better one. */
const WARM_UP_WEIGHT = 0.01;
/** Time must pass on every way round a loop. */
const MIN_CYCLES_PER_INSTRUCTION = 1 / 16;
/** By `Unit`. */
const UNIT_LANES = [undefined, Count.Branches, Count.Accesses, Count.FpOperations, Count.Divides, Count.FpDivides];

/** One way out of a block. */
class Edge {
  readonly costs = Array.from({ length: Cost.Lanes }, () => new Mean());
  readonly bottleneckCycles = new Mean();
}

export class BlockCosts {
  /** By the address of the table entry that they fill. */
  private readonly edges = new Map<number, Edge>();
  private readonly penalties: MeanWords;
  private readonly missCosts: MissCosts;
  private readonly requestCycles: Float64Array;

  constructor(
    private readonly chip: Chip,
    private readonly sitesBase: number,
  ) {
    this.penalties = new MeanWords(chip.memory.words);
    this.missCosts = new MissCosts(chip, sitesBase);
    this.requestCycles = requestCyclesOf(chip.machine);
  }

  edgeAddress(block: BasicBlock, isTaken: boolean): number {
    return this.sitesBase + block.start * Site.Bytes + Site.Edges + (isTaken ? Site.EdgeBytes : 0);
  }

  private penaltyAddress(block: BasicBlock): number {
    return this.sitesBase + (block.end - 2) * Site.Bytes + Site.Penalty;
  }

  /** Whether some of the runs have no costs yet, or many have few samples. Blocks that ran under `minRuns` times are ignored. */
  wouldLearnFrom({ runs, count }: Batch, minRuns: number): boolean {
    let littleKnown = 0;
    for (const { block, isTaken } of runs) {
      if (block.runs < minRuns) continue;
      if (block.samples[+isTaken] === 0) return true;
      if (block.samples[+isTaken] < ENOUGH_SAMPLES) littleKnown++;
    }
    return 4 * littleKnown > runs.length && count > 2 * this.chip.machine.windowEntries;
  }

  /** Brings the tables up to date for the batch's runs. */
  learn(batch: Batch): void {
    const { machine, memory } = this.chip;
    const predicted = batch.replay(Rival.None, (address) => {
      memory.bytes[address + Decoded.Flags] &= ~Flag.Mispredicted;
    });
    const actual = batch.replay(Rival.None);
    const shared = [Rival.Fetch, Rival.Execution, Rival.Accesses].map((rival) => batch.replay(rival));
    const edges = batch.runs.map((run) => this.edgeOf(run));
    const bottlenecks = this.bottleneckCycles(batch.runs);
    for (const [at, run] of batch.runs.entries()) {
      const added = (commits: Int32Array): number => commits[run.end] - commits[run.first];
      const weight = run.first < machine.windowEntries ? WARM_UP_WEIGHT : 1;
      const edge = edges[at];
      run.block.samples[+run.isTaken] += weight;
      edge.costs[Cost.Base].add(added(predicted), weight);
      edge.bottleneckCycles.add(bottlenecks[at], weight);
      for (const [rival, commits] of shared.entries()) {
        edge.costs[Cost.SharedFetch + rival].add(added(commits) - added(actual), weight);
      }
    }
    for (const [edge, run] of new Map(batch.runs.map((run, at) => [edges[at], run]))) this.publish(run, edge);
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
    const edge = new Edge();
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
    const { words, halves } = this.chip.memory;
    const minCycles = block.operations.length * MIN_CYCLES_PER_INSTRUCTION;
    for (const way of this.edges.has(this.edgeAddress(block, !isTaken)) ? [isTaken] : [false, true]) {
      const address = this.edgeAddress(block, way);
      halves[(address + Slice.Counts) / 2 + Count.BottleneckEighths] = Math.round(8 * edge.bottleneckCycles.value);
      for (const [lane, { value }] of edge.costs.entries()) {
        const cycles = lane === Cost.Base ? Math.max(value, minCycles) : value;
        words[(address + Slice.Costs) / 4 + lane] = Math.round(cycles * Cycle.Parts);
      }
    }
  }

  /** For each run, the cycles that it needs of the pipelined resource that the code around it uses most. */
  private bottleneckCycles(runs: readonly BlockRun[]): number[] {
    const reach = CONVOY_WINDOWS * this.chip.machine.windowEntries;
    const demandOf = ({ block, isTaken }: BlockRun): Demand =>
      addRequests(new Float64Array(Resource.Count), this.countsOf(block, isTaken));
    const demands = runs.map(demandOf);
    const around = new Float64Array(Resource.Count);
    const shift = (at: number, sign: number): void => {
      for (let resource = Resource.Fetch; resource < Resource.Divider; resource++) {
        around[resource] += sign * demands[at][resource] * this.requestCycles[resource];
      }
    };
    let [first, end] = [0, 0];
    return runs.map((run, at) => {
      while (end < runs.length && runs[end].first < run.end + reach / 2) shift(end++, 1);
      while (runs[first].end <= run.first - reach / 2) shift(first++, -1);
      const busiest = around.indexOf(Math.max(...around));
      return demands[at][busiest] * this.requestCycles[busiest];
    });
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
