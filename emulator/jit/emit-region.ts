/**
 * A region becomes one function. Its blocks follow each other in address order, so a forward branch is a `br`; loops
 * without calls are real loops; every other transfer sets the label and goes round the outermost loop, which seeks it.
 */
import { lineTransferCycles } from "../machine.js";
import { Cost, Cycle, Entry, Slice } from "../memory/slice.js";
import type { BasicBlock } from "./block.js";
import { BlockEmitter, type Exits } from "./emit-block.js";
import type { Target } from "./emit-timing.js";
import { CORE_IMPORTS, Frame, Local } from "./frame.js";
import { type Loop, nestLoops } from "./loops.js";
import { type Label, Wasm, type WasmWriter } from "./wasm-writer.js";

/** A loop that is being written. */
interface Scope {
  readonly loop: Loop;
  readonly head: Label;
  /** By position from `loop.first`: the label that leads to the part which holds it. */
  readonly labels: readonly Label[];
}

function holds({ first, last }: Loop, position: number): boolean {
  return position >= first && position <= last;
}

class RegionEmitter implements Exits {
  private readonly frame: Frame;
  private readonly writer: WasmWriter;
  private readonly blockEmitter: BlockEmitter;
  private readonly positions: Map<number, number>;
  private readonly scopes: Scope[] = [];
  private readonly exit: Label = {};
  private position = 0;

  constructor(
    private readonly blocks: readonly BasicBlock[],
    private readonly target: Target,
  ) {
    this.frame = new Frame(target.sliceAddress);
    this.writer = this.frame.writer;
    this.blockEmitter = new BlockEmitter(this.frame, target, this);
    this.positions = new Map(blocks.map((block, position) => [block.start, position]));
  }

  emit(): Uint8Array<ArrayBuffer> {
    this.frame.enter();
    this.writer.open(Wasm.Block, this.exit);
    this.emitLoop(nestLoops(this.blocks, this.positions, (from, to) => this.watchesTime(from, to)));
    this.writer.close();
    this.frame.leave();
    return this.writer.finish(2, CORE_IMPORTS);
  }

  jump(index: number): void {
    const to = this.positions.get(index);
    if (to === undefined) {
      this.leave(index);
      return;
    }
    if (this.watchesTime(this.position, to))
      this.pushIsOutOfTime()
        .expect(false)
        .when(() => this.leave(index));
    this.writer.constant(to).set(Local.Label);
    if (to > this.position) {
      const { loop, labels } = this.scopes.findLast((scope) => holds(scope.loop, to)) as Scope;
      this.writer.branch(Wasm.Br, labels[to - loop.first]);
    } else {
      const reaches = ({ loop }: Scope): boolean => to === loop.first || (loop.hasSideEntries && holds(loop, to));
      this.writer.branch(Wasm.Br, (this.scopes.findLast(reaches) as Scope).head);
    }
  }

  jumpIndirect(): void {
    const { writer } = this;
    const { code, placement } = this.target;
    this.pushIsOutOfTime().expect(false).branch(Wasm.BrIf, this.exit);
    writer.get(Local.Target).with(Wasm.I32Sub, code.baseAddress).tee(Local.Scratch);
    writer
      .with(Wasm.I32GeU, 4 * code.length)
      .expect(false)
      .branch(Wasm.BrIf, this.exit);
    writer.get(Local.Scratch).access(Wasm.I32Load, placement.entriesBase);
    writer.with(Wasm.I32Sub, this.blocks[0].region << Entry.RegionShift).tee(Local.Label);
    writer.with(Wasm.I32GeU, this.blocks.length).expect(false).branch(Wasm.BrIf, this.exit);
    writer.branch(Wasm.Br, this.scopes[0].head);
  }

  leave(index: number): void {
    this.writer.constant(this.target.code.addressOf(index)).set(Local.Target).branch(Wasm.Br, this.exit);
  }

  /** Every cycle of blocks has a backward jump. Nor may a turn run straight through most of a small instruction cache. */
  private watchesTime(from: number, to: number): boolean {
    const quarterInstructions = this.target.machine.instructionCacheBytes / 16;
    const quarterOf = (position: number): number => Math.floor(this.blocks[position].start / quarterInstructions);
    return to <= from || quarterOf(to) !== quarterOf(from);
  }

  private emitLoop(loop: Loop): void {
    const { writer } = this;
    const isInnermost = this.scopes.length > 0 && loop.parts.every((part) => typeof part === "number");
    if (isInnermost) this.frame.keepThrough(this.blocks.slice(loop.first, loop.last + 1));
    const head = writer.open(Wasm.Loop);
    const partLabels = loop.parts.map((): Label => ({}));
    const labels = loop.parts.flatMap((part, at): Label[] =>
      Array(typeof part === "number" ? 1 : part.last - part.first + 1).fill(partLabels[at]),
    );
    for (const label of partLabels.toReversed()) writer.open(Wasm.Block, label);
    if (loop.hasSideEntries) {
      if (this.scopes.length > 0) writer.get(Local.Label).with(Wasm.I32Eq, loop.first).branch(Wasm.BrIf, labels[0]);
      writer.get(Local.Label).with(Wasm.I32Sub, loop.first).branchTable(labels);
    }
    this.scopes.push({ loop, head, labels });
    for (const part of loop.parts) {
      writer.close();
      if (typeof part === "number") {
        this.position = part;
        this.blockEmitter.emit(this.blocks[part]);
      } else this.emitLoop(part);
    }
    this.scopes.pop();
    this.frame.keepThrough([]);
    writer.close();
  }

  private pushIsOutOfTime(): WasmWriter {
    this.writer.get(Local.Costs).op(Wasm.I32x4ExtractLane, Cost.Base);
    if (this.target.listsCode) {
      // Until the core has looked, each listed line is taken to have missed.
      const { machine, sliceAddress } = this.target;
      const missTime = (machine.memoryLatencyCycles + lineTransferCycles(machine)) * Cycle.Parts;
      this.writer.constant(0).access(Wasm.I32Load, sliceAddress + Slice.ListedCodeBytes);
      this.writer.with(Wasm.I32Mul, missTime / 4).op(Wasm.I32Add);
    }
    return this.writer
      .constant(0)
      .access(Wasm.I32Load, this.target.sliceAddress + Slice.BaseLimit)
      .op(Wasm.I32GeS);
  }
}

/** A module whose `run(contextBlock, label)` runs the blocks, which are in address order and labelled by position. */
export function emitRegion(blocks: readonly BasicBlock[], target: Target): Uint8Array<ArrayBuffer> {
  return new RegionEmitter(blocks, target).emit();
}
