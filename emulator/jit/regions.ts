import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { enableBranchHints } from "../host.js";
import { Site } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import { emitRegion } from "./emit-region.js";

/** A block is compiled once it has run this often. */
export const HOT_RUNS = 100;
/** V8's optimiser takes more than linear time over a function. */
const MAX_REGION_INSTRUCTIONS = 2500;
/**
 * Compiling waits until the interpreter has run this many instructions, and more for each one to compile. Optimising one
 * costs as much as interpreting some thousands, so each time that a region is compiled again it waits longer.
 */
const MIN_INTERPRETED_INSTRUCTIONS = 10_000;
const FIRST_PATIENCE = 250;
const MAX_PATIENCE = 8000;
/** Leaving compiled code for want of an entry costs about as much as interpreting this many. */
const ENTRY_INSTRUCTIONS = 50;

interface Region {
  readonly blocks: BasicBlock[];
  instructions: number;
  /** Interpreted instructions to wait for, for each of its own. */
  patience: number;
  run: (contextBlock: number, label: number) => void;
}

/** A program's hot blocks, gathered into a few large functions in the order in which they grew hot. */
export class Regions {
  /** Region numbers start at 1. */
  private readonly regions: Region[] = [];
  private readonly stale = new Set<Region>();
  private interpretedInstructions = 0;
  private hasEvictedCode = false;

  constructor(
    private readonly chip: Chip,
    private readonly sample: Context,
  ) {}

  run(entry: number, contextBlock: number): void {
    this.regions[(entry >> Site.RegionShift) - 1].run(contextBlock, entry & ((1 << Site.RegionShift) - 1));
  }

  countRun(block: BasicBlock): void {
    if (!block.isCompiled) this.interpretedInstructions += block.operations.length;
    if (++block.runs < HOT_RUNS || block.region !== 0 || !block.isCompilable) return;
    if ((this.regions.at(-1)?.instructions ?? MAX_REGION_INSTRUCTIONS) >= MAX_REGION_INSTRUCTIONS) {
      this.regions.push({ blocks: [], instructions: 0, patience: FIRST_PATIENCE, run: () => {} });
    }
    block.region = this.regions.length;
    const region = this.regions[block.region - 1];
    region.blocks.push(block);
    region.instructions += block.operations.length;
    this.stale.add(region);
  }

  /** Execution has come from outside to a block of a region. */
  addEntry(block: BasicBlock): void {
    this.interpretedInstructions += ENTRY_INSTRUCTIONS;
    block.isEntry = true;
    this.stale.add(this.regions[block.region - 1]);
  }

  /** Until the instruction cache first evicts a line, compiled code does not check the lines that are in it. */
  noticeCodeEvictions(): void {
    if (this.hasEvictedCode || !this.chip.core.hasEvictedCode()) return;
    this.hasEvictedCode = true;
    for (const region of this.regions) if (region.blocks.some(({ isCompiled }) => isCompiled)) this.compile(region);
  }

  compileIfDue(): void {
    let dueInstructions = MIN_INTERPRETED_INSTRUCTIONS;
    for (const { instructions, patience } of this.stale) dueInstructions += patience * instructions;
    if (this.interpretedInstructions < dueInstructions) return;
    this.noticeCodeEvictions();
    for (const region of this.stale) this.compile(region);
    this.interpretedInstructions = 0;
  }

  private compile(region: Region): void {
    const { machine, core, memory } = this.chip;
    const { code, placement } = this.sample;
    const blocks = region.blocks.sort((a, b) => a.start - b.start);
    const staysCached = (lineAddress: number): boolean => !this.hasEvictedCode && memory.words[lineAddress / 4] !== 0;
    const target = { machine, code, placement, sliceAddress: core.slice.value, staysCached };
    if (this.regions[0] === region) enableBranchHints();
    const module = new WebAssembly.Module(emitRegion(blocks, target));
    const imports = { core: { ...core, memory: memory.wasmMemory } };
    region.run = new WebAssembly.Instance(module, imports).exports.run as Region["run"];
    for (const [label, block] of blocks.entries()) {
      block.isCompiled = true;
      const entry = block.isEntry ? (block.region << Site.RegionShift) | label : 0;
      memory.words[(placement.sitesBase + block.start * Site.Bytes + Site.Entry) / 4] = entry;
    }
    region.patience = Math.min(2 * region.patience, MAX_PATIENCE);
    this.stale.delete(region);
  }
}
