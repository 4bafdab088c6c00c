import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Decoded, Flag, RecordField } from "../isa/decoded.js";
import { Block, Capacity, Pause } from "../memory/block.js";
import { Cost, Count, Site, Slice } from "../memory/slice.js";
import { Batch, type BlockRun } from "./batch.js";
import { BasicBlock } from "./block.js";
import { BlockCosts, ENOUGH_SAMPLES } from "./block-costs.js";
import { Regions } from "./regions.js";

/** From a little-known block the interpreter goes on this far, so that blocks are costed in their surroundings. */
const MIN_BATCH_RECORDS = 192;

/** Compiled code is interpreted for a batch now and then, ever more seldom, so that its costs follow its use. */
const LESSON_GROWTH = 0.05;
const MAX_SLICES_BETWEEN_LESSONS = 2000;

/** One program on the fast engine: runs its compiled regions, and interprets and costs whatever is not in one. */
export class CompiledProgram {
  private readonly blocks = new Map<number, BasicBlock>();
  private readonly costs: BlockCosts;
  private readonly regions: Regions;
  private readonly sitesBase: number;
  private readonly sliceAddress: number;
  private slices = 0;
  private nextLessonSlice = 0;

  /** `sample` is any context that runs the program. */
  constructor(
    private readonly chip: Chip,
    sample: Context,
  ) {
    this.sitesBase = sample.placement.sitesBase;
    this.sliceAddress = chip.core.slice.value;
    this.costs = new BlockCosts(chip, this.sitesBase);
    this.regions = new Regions(chip, sample);
  }

  /** Runs the context until it pauses or the slice's time is up, adding to the slice's sums. */
  runSlice(context: Context): void {
    this.regions.noticeCodeEvictions();
    if (++this.slices >= this.nextLessonSlice) {
      this.nextLessonSlice = this.slices + Math.min(this.slices * LESSON_GROWTH, MAX_SLICES_BETWEEN_LESSONS);
      this.interpretBatch(context, true);
      if (context.pause !== Pause.None) return;
    }
    do {
      const entry = this.entryAt(context.code.indexOf(context.pc), context);
      if (entry === 0) this.interpretBatch(context, false);
      else this.runRegion(context, entry);
    } while (context.pause === Pause.None && !this.isOutOfTime());
  }

  private isOutOfTime(): boolean {
    const { words } = this.chip.memory;
    return words[(this.sliceAddress + Slice.Costs) / 4 + Cost.Base] >= words[(this.sliceAddress + Slice.BaseLimit) / 4];
  }

  private entryAt(index: number, { code }: Context): number {
    return index < code.length ? this.chip.memory.words[(this.sitesBase + index * Site.Bytes + Site.Entry) / 4] : 0;
  }

  private runRegion(context: Context, entry: number): void {
    try {
      this.regions.run(entry, context.placement.block);
    } catch (error) {
      if (context.pause !== Pause.Fault) throw error;
    }
  }

  private interpretBatch(context: Context, isLesson: boolean): void {
    const { bytes } = this.chip.memory;
    const traceAddress = context.placement.block + Block.Trace;
    const runs: BlockRun[] = [];
    let count = 0;
    let minCount = 1;
    context.resetTrace();
    while (context.pause === Pause.None && count < Capacity.TraceRecords) {
      const index = context.code.indexOf(context.pc);
      if (count >= minCount && this.entryAt(index, context) !== 0) break;
      if (index >= context.code.length) {
        context.interpret(1);
        break;
      }
      const block = this.blockAt(index, context);
      if (count === 0 && block.region !== 0 && !block.isEntry) this.regions.addEntry(block);
      if (count === 0 && (isLesson || block.runs < ENOUGH_SAMPLES)) minCount = MIN_BATCH_RECORDS;
      const first = count;
      count = context.interpret(block.operations.length - (block.branch ? 1 : 0));
      if ((context.pause as Pause) === Pause.Fault) {
        this.chip.memory.words[(this.sliceAddress + Slice.PartialInstructions) / 4] = count - first;
        break;
      }
      const flags = bytes[traceAddress + (count - 1) * RecordField.Bytes + Decoded.Flags];
      runs.push({
        block,
        first,
        end: count,
        isTaken: (flags & Flag.Taken) !== 0,
        isMispredicted: (flags & Flag.Mispredicted) !== 0,
      });
      this.regions.countRun(block);
    }
    const batch = new Batch(this.chip, traceAddress, runs);
    if (batch.count > 0 && (isLesson || this.costs.wouldLearnFrom(batch))) this.costs.learn(batch);
    for (const run of runs) this.account(context, run, batch);
    context.resetTrace();
    this.regions.compileIfDue();
  }

  private blockAt(index: number, { code }: Context): BasicBlock {
    const block = this.blocks.get(index) ?? new BasicBlock(code, index);
    this.blocks.set(index, block);
    return block;
  }

  /** Adds to the slice's sums what compiled code would have added for the run. */
  private account(context: Context, { block, first, end, isTaken, isMispredicted }: BlockRun, batch: Batch): void {
    const { sliceAddress } = this;
    const { halves, words } = this.chip.memory;
    const edge = this.costs.edgeAddress(block, isTaken);
    this.chip.core.touchRecords(context.placement.block, batch.addressOf(first), end - first);
    for (let lane = 0; lane < Count.Lanes; lane++) {
      halves[(sliceAddress + Slice.Counts) / 2 + lane] += halves[(edge + Slice.Counts) / 2 + lane];
    }
    for (let lane = 0; lane < Cost.Lanes; lane++) {
      words[(sliceAddress + Slice.Costs) / 4 + lane] += words[(edge + Slice.Costs) / 4 + lane];
    }
    if (!isMispredicted) return;
    if (!isTaken && block.fetchesOn) words[(sliceAddress + Slice.CutGroups) / 4]++;
    words[(sliceAddress + Slice.Mispredictions) / 4]++;
    words[(sliceAddress + Slice.MispredictionTime) / 4] += words[this.costs.penaltyAddress(block) / 4];
  }
}
