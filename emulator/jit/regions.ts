import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import { enableBranchHints } from "../host.js";
import { Entry } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import type { Blocks } from "./blocks.js";
import { emitRegion } from "./emit-region.js";

/** A block is worth compiling once it has run this often. */
export const HOT_RUNS = 64;
/** V8's optimiser takes more than linear time over a function. */
const MAX_REGION_INSTRUCTIONS = 1500;
/** A region below this size is compiled again with the next blocks, which saves going to and fro between small ones. */
const OPEN_REGION_INSTRUCTIONS = 400;
/** Unless it has done without them for this long. It would then lose its optimised code for the sake of rare blocks. */
const OPEN_REGION_CYCLES = 1_000_000;
/**
 * Compiling waits until not having done it has cost about as much: this many interpreted instructions, and `PATIENCE`
 * more for each one to compile. Each time that a region is compiled again, it waits twice as long.
 */
const MIN_INTERPRETED_INSTRUCTIONS = 10_000;
const PATIENCE = 150;
/** Leaving compiled code for want of an entry costs about as much as interpreting this many. */
const ENTRY_INSTRUCTIONS = 30;

interface Region {
  /** Its place in the core's table of functions. */
  readonly number: number;
  readonly blocks: BasicBlock[];
  instructions: number;
  patience: number;
  /** What its missing entries have cost since it was compiled, in interpreted instructions. */
  lostInstructions: number;
}

/** A program's hot blocks, gathered into functions along the ways that it takes through them. */
export class Regions {
  private readonly regions = new Map<number, Region>();
  private newest: Region | undefined;
  private readonly hotBlocks = new Set<BasicBlock>();
  private dueInstructions = MIN_INTERPRETED_INSTRUCTIONS;
  private compiledCycle = 0;
  private hasEvictedCode = false;

  constructor(
    private readonly chip: Chip,
    private readonly sample: Context,
    private readonly blocks: Blocks,
  ) {}

  /** The block has run uncompiled. */
  countRun(block: BasicBlock): void {
    if (++block.runs < HOT_RUNS || !block.isCompilable || !block.hasCosts) return;
    this.dueInstructions += (this.hotBlocks.has(block) ? -1 : PATIENCE) * block.operations.length;
    this.hotBlocks.add(block);
  }

  /** Compiled code has left for a block of a region that has no entry there. */
  missEntry(block: BasicBlock): void {
    const region = this.regions.get(block.region) as Region;
    block.isEntry = true;
    region.lostInstructions += ENTRY_INSTRUCTIONS;
    if (region.lostInstructions >= region.patience * region.instructions) this.compile(region);
  }

  /** Until the instruction cache first evicts a line, compiled code does not check the lines that are in it. */
  noticeCodeEvictions(): void {
    if (this.hasEvictedCode || !this.chip.core.hasEvictedCode()) return;
    this.hasEvictedCode = true;
    for (const region of this.regions.values()) this.compile(region);
  }

  compileIfDue(): void {
    if (this.dueInstructions > 0 || this.hotBlocks.size === 0) return;
    this.noticeCodeEvictions();
    const { cycle } = this.chip.clock;
    if (cycle - this.compiledCycle > OPEN_REGION_CYCLES) this.newest = undefined;
    this.compiledCycle = cycle;
    const changed = new Set<Region>();
    const starts = [...this.hotBlocks].reverse();
    for (let start = starts.pop(); start; start = starts.pop()) {
      if (start.region !== 0) continue;
      const { newest } = this;
      const maxInstructions = newest && changed.has(newest) ? MAX_REGION_INSTRUCTIONS : OPEN_REGION_INSTRUCTIONS;
      const region = newest && newest.instructions < maxInstructions ? newest : this.addRegion();
      changed.add(region);
      starts.push(...this.gather(start, region));
    }
    for (const region of changed) this.markEntries(region);
    for (const region of changed) this.compile(region);
    this.hotBlocks.clear();
    this.dueInstructions = MIN_INTERPRETED_INSTRUCTIONS;
  }

  private addRegion(): Region {
    const number = this.chip.core.table.grow(1);
    this.newest = { number, blocks: [], instructions: 0, patience: PATIENCE, lostInstructions: 0 };
    this.regions.set(number, this.newest);
    return this.newest;
  }

  /**
   * Takes in a block and all that has been seen to follow it, however rarely, up to the returns: each way left out would
   * leave the region. Gives the blocks that its calls return to, which are best kept near.
   */
  private gather(start: BasicBlock, region: Region): BasicBlock[] {
    const waiting = [start];
    const returns: BasicBlock[] = [];
    for (let block = waiting.pop(); block; block = waiting.pop()) {
      if (block.region !== 0 || region.instructions >= 2 * MAX_REGION_INSTRUCTIONS) continue;
      block.region = region.number;
      region.blocks.push(block);
      region.instructions += block.operations.length;
      waiting.push(...this.readyBlocks(block.successors));
      if (block.isCall) returns.push(...this.readyBlocks([block.end]));
    }
    return returns;
  }

  /** Of the blocks that start there, those that could be compiled. */
  private readyBlocks(indexes: readonly number[]): BasicBlock[] {
    return indexes.flatMap((index) => {
      const block = this.blocks.known(index);
      return block?.hasCosts && block.isCompilable ? [block] : [];
    });
  }

  private markEntries({ blocks, number }: Region): void {
    for (const index of blocks.flatMap((block) => block.successors)) {
      const next = this.blocks.known(index);
      if (next && next.region !== 0 && next.region !== number) next.isEntry = true;
    }
  }

  private compile(region: Region): void {
    const { machine, core, memory } = this.chip;
    const { code, placement } = this.sample;
    const blocks = region.blocks.sort((a, b) => a.start - b.start);
    const staysCached = (lineAddress: number): boolean => !this.hasEvictedCode && memory.words[lineAddress / 4] !== 0;
    // Most lines miss in a program that has waited longer for code than a cycle for each instruction.
    const { tally } = this.sample;
    const listsCode = this.hasEvictedCode && tally[Counter.InstructionMissStall] > tally[Counter.Instructions];
    const target = { machine, code, placement, sliceAddress: core.slice.value, staysCached, listsCode };
    enableBranchHints();
    const module = new WebAssembly.Module(emitRegion(blocks, target));
    const imports = { core: { ...core, memory: memory.wasmMemory } };
    core.table.set(region.number, new WebAssembly.Instance(module, imports).exports.run);
    for (const [label, block] of blocks.entries()) {
      const entry = block.isEntry ? (region.number << Entry.RegionShift) | label : 0;
      memory.words[placement.entriesBase / 4 + block.start] = entry;
    }
    if (region.lostInstructions > 0) region.patience *= 2;
    region.lostInstructions = 0;
  }
}
