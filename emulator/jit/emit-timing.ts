import type { ContextPlacement } from "../core/layout.js";
import type { Code } from "../isa/code.js";
import type { Machine } from "../machine.js";
import { Block, Capacity, Line } from "../memory/block.js";
import { Predictor, Site, Slice } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import { CoreCall, type Frame, Local } from "./frame.js";
import { Wasm, type WasmWriter } from "./wasm-writer.js";

/** What compiled code is made for: a program, as any of its contexts has it. */
export interface Target {
  readonly machine: Machine;
  readonly code: Code;
  readonly placement: ContextPlacement;
  readonly sliceAddress: number;
  /** Whether the line of code at this address is sure to stay in the cache, so that it needs no check. */
  staysCached(lineAddress: number): boolean;
  /** Whether it lists the lines of code that it runs, for the core to check afterwards. That is faster if many miss. */
  readonly listsCode: boolean;
}

/** Writes what a block does to the instruction cache, the predictor and the slice's sums. */
export class TimingEmitter {
  constructor(
    private readonly frame: Frame,
    private readonly target: Target,
  ) {}

  /** Trains the branch's two-bit counter. After a right prediction it is as sure as it can be, whatever it was. */
  predict(block: BasicBlock, isTaken: boolean): void {
    const index = block.end - 2;
    const { writer } = this.frame;
    const entry = this.counterOf(block);
    const table = isTaken ? Predictor.IfTaken : Predictor.IfNotTaken;
    writer.get(Local.Context).access(Wasm.I32Load8U, entry).set(Local.Scratch);
    writer
      .get(Local.Context)
      .constant(isTaken ? Predictor.CounterMask : 0)
      .access(Wasm.I32Store8, entry);
    writer.get(Local.Scratch).with(isTaken ? Wasm.I32LtU : Wasm.I32GeU, Predictor.TakenFrom);
    writer.when(() => {
      writer.get(Local.Context).constant(table).get(Local.Scratch).with(Wasm.I32Shl, 2).op(Wasm.I32ShrU);
      writer.with(Wasm.I32And, Predictor.CounterMask).access(Wasm.I32Store8, entry);
      this.countMisprediction(index);
    });
  }

  /** Trains the predictor of an indirect jump to Local.Target. */
  predictTarget(index: number): void {
    const { writer } = this.frame;
    const entry = Block.JumpTargets + 4 * (index % Capacity.JumpTargets);
    writer.get(Local.Context).access(Wasm.I32Load, entry).get(Local.Target).op(Wasm.I32Ne);
    writer.when(() => {
      writer.get(Local.Context).get(Local.Target).access(Wasm.I32Store, entry);
      this.countMisprediction(index);
    });
  }

  /** Pushes whether taking the block's branch would change its counter. */
  pushWouldTrain(block: BasicBlock): WasmWriter {
    const { writer } = this.frame;
    return writer
      .get(Local.Context)
      .access(Wasm.I32Load8U, this.counterOf(block))
      .with(Wasm.I32Ne, Predictor.CounterMask);
  }

  private counterOf(block: BasicBlock): number {
    return Block.BranchCounters + ((block.end - 2) % this.target.machine.predictorEntries);
  }

  private countMisprediction(index: number): void {
    const { writer, sliceAddress } = this.frame;
    const sums = sliceAddress + Slice.Mispredictions;
    writer.constant(0).constant(0).access(Wasm.I64Load, sums);
    writer.constant(0).access(Wasm.I64Load, this.siteOf(index) + Site.Misprediction);
    writer.op(Wasm.I64Add).access(Wasm.I64Store, sums);
  }

  /** Adds a way out of a block to the slice's sums. */
  addEdge(block: BasicBlock, isTaken: boolean): void {
    const { writer } = this.frame;
    writer.get(Local.Counts);
    this.pushEdge(block, isTaken, Slice.Counts).op(Wasm.I16x8Add).set(Local.Counts);
    writer.get(Local.Costs);
    this.pushEdge(block, isTaken, Slice.Costs).op(Wasm.I32x4Add).set(Local.Costs);
  }

  /** Before a loop that calls `addRound` in place of `addEdge`. */
  prepareRounds(block: BasicBlock): void {
    this.pushEdge(block, true, Slice.Counts).set(Local.RoundCounts);
    this.pushEdge(block, true, Slice.Costs).set(Local.RoundCosts);
  }

  addRound(): void {
    const { writer } = this.frame;
    writer.get(Local.Counts).get(Local.RoundCounts).op(Wasm.I16x8Add).set(Local.Counts);
    writer.get(Local.Costs).get(Local.RoundCosts).op(Wasm.I32x4Add).set(Local.Costs);
  }

  private pushEdge(block: BasicBlock, isTaken: boolean, field: Slice): WasmWriter {
    const edge = this.siteOf(block.start) + Site.Edges + (isTaken ? Site.EdgeBytes : 0);
    return this.frame.writer.constant(0).access(Wasm.V128Load, edge + field);
  }

  fetch(block: BasicBlock): void {
    if (this.target.listsCode) this.listCodeLines(block);
    else this.checkCodeLines(block);
  }

  private checkCodeLines(block: BasicBlock): void {
    const { writer } = this.frame;
    for (const { address, firstIndex } of this.codeLinesOf(block)) {
      if (this.target.staysCached(address)) continue;
      writer.constant(0).access(Wasm.I32Load8U, address).with(Wasm.I32Ne, Line.Present);
      writer.expect(false).when(() => writer.get(Local.Context).constant(firstIndex).op(Wasm.Call, CoreCall.TouchCode));
    }
  }

  private listCodeLines(block: BasicBlock): void {
    const { writer, sliceAddress } = this.frame;
    const [list, listedBytes] = [sliceAddress + Slice.CodeList, sliceAddress + Slice.ListedCodeBytes];
    const lines = this.codeLinesOf(block);
    writer.constant(0).access(Wasm.I32Load, listedBytes).set(Local.Scratch);
    for (const [at, { address }] of lines.entries())
      writer
        .get(Local.Scratch)
        .constant(address)
        .access(Wasm.I32Store, list + 4 * at);
    writer
      .constant(0)
      .get(Local.Scratch)
      .with(Wasm.I32Add, 4 * lines.length)
      .access(Wasm.I32Store, listedBytes);
  }

  /** For each line that holds some of the block: the address of its `Line` word, and its first instruction. */
  private codeLinesOf({ start, end }: BasicBlock): { address: number; firstIndex: number }[] {
    const { codeLinesBase, lineShift } = this.target.placement;
    const indexShift = lineShift - 2;
    const lines = [];
    for (let line = start >> indexShift; line <= (end - 1) >> indexShift; line++)
      lines.push({ address: codeLinesBase + 4 * line, firstIndex: line << indexShift });
    return lines;
  }

  private siteOf(index: number): number {
    return this.target.placement.sitesBase + index * Site.Bytes;
  }
}
