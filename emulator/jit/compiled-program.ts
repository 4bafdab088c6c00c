import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Decoded, Flag, RecordField } from "../isa/decoded.js";
import { Block, Capacity, Pause } from "../memory/block.js";
import { Cost, Slice } from "../memory/slice.js";
import type { Batch } from "./batch.js";
import { MAX_BLOCK_INSTRUCTIONS } from "./block.js";
import { BlockCosts, ENOUGH_SAMPLES } from "./block-costs.js";
import { Blocks, dropRecords, type Records } from "./blocks.js";
import { HOT_RUNS, Regions } from "./regions.js";

/** From a little-known block the interpreter goes on this far, so that blocks are costed in their surroundings. */
const MIN_BATCH_RECORDS = 192;

/** One program on the fast engine: runs its compiled regions, and interprets and costs whatever is not in one. */
export class CompiledProgram {
  /** A running total of the instructions in blocks that were not compiled. */
  coldInstructions = 0;
  /** Set to have the next long batch refresh the costs, so that they follow the use of compiled code. */
  wantsLesson = false;
  private readonly blocks: Blocks;
  private readonly costs: BlockCosts;
  private readonly regions: Regions;
  private readonly entriesBase: number;
  private readonly sliceAddress: number;

  /** `sample` is any context that runs the program. */
  constructor(
    private readonly chip: Chip,
    sample: Context,
  ) {
    this.entriesBase = sample.placement.entriesBase;
    this.sliceAddress = chip.core.slice.value;
    this.blocks = new Blocks(chip, sample.code);
    this.costs = new BlockCosts(chip, sample.placement.sitesBase);
    this.regions = new Regions(chip, sample, this.blocks);
  }

  /** Whether the pipeline has left the context with instructions that are executed but not yet timed. */
  hasUntimedRecords(context: Context): boolean {
    return this.field(context, Block.TraceCursor) !== this.field(context, Block.TraceEnd);
  }

  /** Runs the context until it pauses or the slice's time is up, adding to the slice's sums. */
  runSlice(context: Context): void {
    this.regions.noticeCodeEvictions();
    if (this.hasUntimedRecords(context)) {
      this.interpretRestOfBlock(context);
      this.chargeTrace(context);
      return;
    }
    let wasCompiled = false;
    do {
      const isCompiled = this.entryAt(context) !== 0;
      if (isCompiled) this.runRegions(context);
      else {
        this.interpretToEntry(context, wasCompiled);
        this.chargeTrace(context);
      }
      wasCompiled = isCompiled;
    } while (context.pause === Pause.None && !this.isOutOfTime());
  }

  /** Adds to the slice's sums for records that the pipeline has timed, until only `leftCount` are left or time is up. */
  chargeLog(context: Context, log: Records, leftCount: number): void {
    const { core } = this.chip;
    do {
      const wanted = log.count - leftCount;
      const settled = this.wantsLesson
        ? 0
        : core.chargeSettledBlocks(context.placement.block, log.address, log.count, wanted);
      if (settled > 0) dropRecords(log, settled);
      else this.charge(context, this.blocks.takeBatch(log, wanted));
    } while (log.count > leftCount && !this.isOutOfTime());
  }

  /** Counts the runs of blocks in records that the pipeline has timed, and costs those that may soon be compiled. */
  profileLog(log: Records): void {
    while (log.count > 0) this.study(this.blocks.takeBatch(log, log.count), HOT_RUNS - ENOUGH_SAMPLES);
    this.regions.compileIfDue();
  }

  private field({ placement }: Context, field: Block): number {
    return this.chip.memory.words[(placement.block + field) >> 2];
  }

  private isOutOfTime(): boolean {
    const { words } = this.chip.memory;
    return words[(this.sliceAddress + Slice.Costs) / 4 + Cost.Base] >= words[(this.sliceAddress + Slice.BaseLimit) / 4];
  }

  private entryAt({ code, pc }: Context): number {
    const index = code.indexOf(pc);
    return index < code.length ? this.chip.memory.words[(this.entriesBase >> 2) + index] : 0;
  }

  private runRegions(context: Context): void {
    try {
      this.chip.core.runRegions(context.placement.block);
    } catch (error) {
      if (context.pause !== Pause.Fault) throw error;
    }
  }

  private interpretRestOfBlock(context: Context): void {
    for (let left = MAX_BLOCK_INSTRUCTIONS; left > 0 && context.pause === Pause.None; left--) {
      const lastFlags = this.chip.memory.bytes[this.field(context, Block.TraceEnd) - RecordField.Bytes + Decoded.Flags];
      if (lastFlags & Flag.InDelaySlot || this.blocks.startsAt(context.code.indexOf(context.pc))) return;
      context.interpret(1);
    }
  }

  /** Fills the trace with whole blocks, up to one at which compiled code can take over. */
  private interpretToEntry(context: Context, comesFromCompiledCode: boolean): void {
    const { code } = context;
    let count = 0;
    let minCount = 1;
    context.resetTrace();
    while (context.pause === Pause.None && count < Capacity.TraceRecords) {
      if (count >= minCount && this.entryAt(context) !== 0) return;
      const index = code.indexOf(context.pc);
      if (index >= code.length) {
        context.interpret(1);
        return;
      }
      const block = this.blocks.at(index);
      if (count === 0 && comesFromCompiledCode && block.region !== 0) this.regions.missEntry(block);
      if (count === 0 && block.runs < ENOUGH_SAMPLES && block.region === 0) minCount = MIN_BATCH_RECORDS;
      count = context.interpret(block.operations.length - (block.branch ? 1 : 0));
    }
  }

  private chargeTrace(context: Context): void {
    const address = this.field(context, Block.TraceCursor);
    const trace = { address, count: (this.field(context, Block.TraceEnd) - address) / RecordField.Bytes };
    while (trace.count > 0) this.charge(context, this.blocks.takeBatch(trace, trace.count));
    context.resetTrace();
    this.regions.compileIfDue();
  }

  private study(batch: Batch, minRuns: number): void {
    const isLesson = this.wantsLesson && batch.count >= MIN_BATCH_RECORDS;
    if (isLesson || this.costs.wouldLearnFrom(batch, minRuns)) this.costs.learn(batch);
    if (isLesson) this.wantsLesson = false;
    for (const run of batch.runs) {
      const { block, first, end } = run;
      if (block.region !== 0) {
        block.runs++;
        this.costs.settle(run);
      } else {
        this.coldInstructions += end - first;
        this.regions.countRun(block);
      }
    }
  }

  private charge(context: Context, batch: Batch): void {
    const { core } = this.chip;
    const { block: contextBlock } = context.placement;
    this.study(batch, 0);
    let charged = batch.runs[0]?.first ?? 0;
    if (charged > 0) core.chargeRecords(contextBlock, batch.addressOf(0), charged, 0);
    for (const { block, first, end, isTaken } of batch.runs) {
      core.chargeRecords(contextBlock, batch.addressOf(first), end - first, this.costs.edgeAddress(block, isTaken));
      charged = end;
    }
    if (charged < batch.count) core.chargeRecords(contextBlock, batch.addressOf(charged), batch.count - charged, 0);
  }
}
