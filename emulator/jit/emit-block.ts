import type { ContextPlacement } from "../core/layout.js";
import type { Code, Operation } from "../isa/code.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import type { Machine } from "../machine.js";
import { Block, Capacity, Line, Pause } from "../memory/block.js";
import { Predictor, Site, Slice } from "../memory/slice.js";
import { type BasicBlock, isSystem } from "./block.js";
import { emitAccess, emitStreamCheck } from "./emit-access.js";
import { emitFpu } from "./emit-fpu.js";
import { emitInteger, pushConditionMet } from "./emit-integer.js";
import { CoreCall, type Frame, Local, type Step } from "./frame.js";
import { findStreams, type Stream } from "./strides.js";
import { Wasm } from "./wasm-writer.js";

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

/** The ways out of a block. */
export interface Exits {
  jump(index: number): void;
  /** To the address in Local.Target. */
  jumpIndirect(): void;
  leave(index: number): void;
}

/** A loop runs at most so many instructions without looking at the time. */
const MAX_SURE_INSTRUCTIONS = 128;

const CONDITIONS = new Map([
  [Op.Beq, Wasm.I32Eq],
  [Op.Bne, Wasm.I32Ne],
  [Op.Blez, Wasm.I32LeS],
  [Op.Bgtz, Wasm.I32GtS],
  [Op.Bltz, Wasm.I32LtS],
  [Op.Bgez, Wasm.I32GeS],
]);

/** Writes the code of single blocks. Each way out adds the block's counts and costs to the slice's sums. */
export class BlockEmitter {
  /** Of the block that is being written. */
  private streams: readonly Stream[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly target: Target,
    private readonly exits: Exits,
  ) {}

  emit(block: BasicBlock): void {
    const { operations, branch } = block;
    const steps = operations.map(
      (operation, position): Step => ({ operation, position, index: block.start + position }),
    );
    this.streams = findStreams(block, this.target.machine.cacheLineBytes);
    this.frame.beginBlock();
    if (this.target.listsCode) this.listCodeLines(block);
    else this.checkCodeLines(block);
    const last = steps[steps.length - 1];
    const pauses = isSystem(last.operation.op);
    for (const step of steps.slice(0, steps.length - (branch ? 2 : +pauses))) this.emitStep(step);
    if (branch?.op === Op.Jr) this.emitIndirectJump(block, branch, last);
    else if (branch) this.emitBranch(block, branch, steps);
    else {
      this.addEdge(block, false);
      if (pauses) this.pause(last.index);
      else this.exits.jump(block.end);
    }
  }

  private emitStep(step: Step, isSureHit = false): void {
    const { op } = step.operation;
    if (op >= Op.FirstLoad) emitAccess(this.frame, step, this.target.placement, isSureHit);
    else if (op >= Op.FirstFpu && op <= Op.LastFpu) emitFpu(this.frame, step);
    else emitInteger(this.frame, step);
    const stream = this.streams.findIndex(({ position }) => position === step.position);
    if (stream >= 0 && !isSureHit) this.frame.writer.get(Local.Scratch).set(Local.FirstStream + stream);
  }

  private pause(index: number): void {
    const { writer } = this.frame;
    writer.get(Local.Context).constant(Pause.System).access(Wasm.I32Store, Block.Pause);
    writer.get(Local.Context).constant(index).access(Wasm.I32Store, Block.PauseIndex);
    this.exits.leave(index + 1);
  }

  private emitBranch(block: BasicBlock, branch: Operation, steps: readonly Step[]): void {
    const { frame } = this;
    const { writer } = frame;
    const slot = steps[steps.length - 1];
    const take = (): void => {
      if (branch.isLikely) this.emitStep(slot);
      if (branch.op !== Op.J) this.predict(block, true);
      this.addEdge(block, true);
      if (this.streams.length > 0) this.emitSureRounds(block, branch, steps);
      this.exits.jump(branch.immediate);
    };
    if (branch.op !== Op.J) this.pushCondition(branch).set(Local.Condition);
    this.link(branch, block);
    if (!branch.isLikely) this.emitStep(slot);
    if (branch.op === Op.J) take();
    else {
      writer.get(Local.Condition).when(take);
      this.fallThrough(block);
    }
  }

  private fallThrough(block: BasicBlock): void {
    this.predict(block, false);
    this.addEdge(block, false);
    this.exits.jump(block.end);
  }

  /** Repeats a loop for as long as a round can change nothing in the caches or the predictor, and so needs no checks. */
  private emitSureRounds(block: BasicBlock, branch: Operation, steps: readonly Step[]): void {
    const { frame } = this;
    const { writer } = frame;
    const slot = steps[steps.length - 1];
    const skip = writer.open(Wasm.Block);
    writer.constant(Math.floor(MAX_SURE_INSTRUCTIONS / steps.length)).set(Local.RoundsLeft);
    for (const [at, stream] of this.streams.entries())
      emitStreamCheck(frame, stream, Local.FirstStream + at, this.target.placement, skip);
    writer.get(Local.RoundsLeft).op(Wasm.I32Eqz).branch(Wasm.BrIf, skip);
    writer.get(Local.Context).access(Wasm.I32Load8U, this.counterOf(block));
    writer.with(Wasm.I32Ne, Predictor.CounterMask).branch(Wasm.BrIf, skip);

    const round = writer.open(Wasm.Loop);
    frame.beginBlock();
    for (const step of steps.slice(0, -2)) this.emitStep(step, true);
    this.pushCondition(branch).set(Local.Condition);
    if (!branch.isLikely) this.emitStep(slot, true);
    writer
      .get(Local.Condition)
      .op(Wasm.I32Eqz)
      .when(() => this.fallThrough(block));
    if (branch.isLikely) this.emitStep(slot, true);
    this.addEdge(block, true);
    writer.get(Local.RoundsLeft).with(Wasm.I32Sub, 1).tee(Local.RoundsLeft).branch(Wasm.BrIf, round);
    writer.close().close();
  }

  private pushCondition(branch: Operation): Frame["writer"] {
    const condition = CONDITIONS.get(branch.op);
    if (condition === undefined) return pushConditionMet(this.frame, branch);
    this.frame.read(branch.s);
    return this.frame.read(branch.t).op(condition);
  }

  private emitIndirectJump(block: BasicBlock, branch: Operation, slot: Step): void {
    const { frame } = this;
    const { writer } = frame;
    const index = slot.index - 1;
    frame
      .read(branch.s)
      .tee(Local.Target)
      .with(Wasm.I32And, 3)
      .expect(false)
      .when(() => {
        frame.interpret({ operation: branch, index, position: slot.position - 1 });
        writer.op(Wasm.Unreachable);
      });
    this.link(branch, block);
    this.emitStep(slot);
    if (branch.s !== Register.Ra) {
      const entry = Block.JumpTargets + 4 * (index % Capacity.JumpTargets);
      writer
        .get(Local.Context)
        .access(Wasm.I32Load, entry)
        .get(Local.Target)
        .op(Wasm.I32Ne)
        .when(() => {
          writer.get(Local.Context).get(Local.Target).access(Wasm.I32Store, entry);
          this.countMisprediction(index);
        });
    }
    this.addEdge(block, true);
    this.exits.jumpIndirect();
  }

  private link({ d }: Operation, block: BasicBlock): void {
    if (d !== Register.Discard)
      this.frame.write(d, () => this.frame.writer.constant(this.target.code.addressOf(block.end)));
  }

  /** Trains the branch's two-bit counter. After a right prediction it is as sure as it can be, whatever it was. */
  private predict(block: BasicBlock, isTaken: boolean): void {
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

  private addEdge(block: BasicBlock, isTaken: boolean): void {
    const { writer } = this.frame;
    const edge = this.siteOf(block.start) + Site.Edges + (isTaken ? Site.EdgeBytes : 0);
    writer
      .get(Local.Counts)
      .constant(0)
      .access(Wasm.V128Load, edge + Slice.Counts)
      .op(Wasm.I16x8Add)
      .set(Local.Counts);
    writer
      .get(Local.Costs)
      .constant(0)
      .access(Wasm.V128Load, edge + Slice.Costs)
      .op(Wasm.I32x4Add)
      .set(Local.Costs);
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
