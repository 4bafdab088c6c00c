import type { Operation } from "../isa/code.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import { Block, Pause } from "../memory/block.js";
import { type BasicBlock, isSystem } from "./block.js";
import { emitAccess, emitStreamCheck } from "./emit-access.js";
import { emitFpu } from "./emit-fpu.js";
import { emitInteger, pushConditionMet } from "./emit-integer.js";
import { type Target, TimingEmitter } from "./emit-timing.js";
import { type Frame, Local, type Step } from "./frame.js";
import { findStreams, type Stream } from "./strides.js";
import { Wasm } from "./wasm-writer.js";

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
  private readonly timing: TimingEmitter;
  /** Of the block that is being written. */
  private streams: readonly Stream[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly target: Target,
    private readonly exits: Exits,
  ) {
    this.timing = new TimingEmitter(frame, target);
  }

  emit(block: BasicBlock): void {
    const { operations, branch } = block;
    const steps = operations.map(
      (operation, position): Step => ({ operation, position, index: block.start + position }),
    );
    this.streams = findStreams(block, this.target.machine.cacheLineBytes);
    this.frame.beginBlock();
    this.timing.fetch(block);
    const last = steps[steps.length - 1];
    const pauses = isSystem(last.operation.op);
    for (const step of steps.slice(0, steps.length - (branch ? 2 : +pauses))) this.emitStep(step);
    if (branch?.op === Op.Jr) this.emitIndirectJump(block, branch, last);
    else if (branch) this.emitBranch(block, branch, steps);
    else {
      this.timing.addEdge(block, false);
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
      if (branch.op !== Op.J) this.timing.predict(block, true);
      this.timing.addEdge(block, true);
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
    this.timing.predict(block, false);
    this.timing.addEdge(block, false);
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
    this.timing.pushWouldTrain(block).branch(Wasm.BrIf, skip);

    frame.holdWritesOf(block.operations);
    this.timing.prepareRounds(block);
    const round = writer.open(Wasm.Loop);
    frame.beginBlock();
    for (const step of steps.slice(0, -2)) this.emitStep(step, true);
    this.pushCondition(branch).set(Local.Condition);
    if (!branch.isLikely) this.emitStep(slot, true);
    writer
      .get(Local.Condition)
      .op(Wasm.I32Eqz)
      .when(() => {
        frame.flush();
        this.fallThrough(block);
      });
    if (branch.isLikely) this.emitStep(slot, true);
    this.timing.addRound();
    writer.get(Local.RoundsLeft).with(Wasm.I32Sub, 1).tee(Local.RoundsLeft).branch(Wasm.BrIf, round);
    writer.close();
    frame.flush();
    frame.holdWritesOf([]);
    writer.close();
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
    if (branch.s !== Register.Ra) this.timing.predictTarget(index);
    this.timing.addEdge(block, true);
    this.exits.jumpIndirect();
  }

  private link({ d }: Operation, block: BasicBlock): void {
    if (d !== Register.Discard)
      this.frame.write(d, () => this.frame.writer.constant(this.target.code.addressOf(block.end)));
  }
}
