/** The operand stack and the structured control flow of one function. */
import { type Builder, Label, type Variable } from "../ir/builder.js";
import { constantOf, type Node } from "../ir/graph.js";
import { maxValue } from "../ir/value-range.js";
import type { ValueType } from "../wasm/module.js";
import { type DataArea, tableEntry } from "./data-area.js";
import type { Value } from "./values.js";

/** A br_table with no more cases than this becomes comparisons. */
const MAX_COMPARED_CASES = 3;

interface Frame {
  /** Where a branch to this frame goes: the start of a loop, or the end of anything else. */
  readonly label: Label;
  readonly isLoop: boolean;
  /** Whether a branch to it takes a value along. */
  readonly takesValue: boolean;
  readonly stackHeight: number;
  /** Of an `if` whose `else` has not come yet. */
  elseLabel?: Label;
}

export class ControlStack {
  private readonly frames: Frame[] = [];
  private readonly operands: Value[] = [];

  constructor(
    private readonly b: Builder,
    private readonly dataArea: DataArea,
  ) {}

  push(value: Value): void {
    if (value.length > 0) this.operands.push(value);
  }

  readonly pop = (): Value => this.operands.pop() ?? [];

  /** The nodes of the top `count` values, deepest first. */
  popNodes(count: number): Node[] {
    return this.operands.splice(this.operands.length - count).flat();
  }

  beginBlock(result: ValueType | undefined, elseLabel?: Label): void {
    const stackHeight = this.operands.length;
    this.frames.push({ label: new Label(), isLoop: false, takesValue: result !== undefined, stackHeight, elseLabel });
  }

  beginLoop(carried: readonly Variable[]): void {
    const label = this.b.beginLoop(carried);
    this.frames.push({ label, isLoop: true, takesValue: false, stackHeight: this.operands.length });
  }

  beginIf(result: ValueType | undefined): void {
    const elseLabel = new Label();
    this.b.jumpIf(this.b.not(this.pop()[0]), elseLabel);
    this.beginBlock(result, elseLabel);
  }

  beginElse(): void {
    const frame = this.frame(0);
    if (this.b.reachable) this.branch(0);
    this.operands.length = frame.stackHeight;
    if (frame.elseLabel) this.b.bind(frame.elseLabel);
    frame.elseLabel = undefined;
  }

  end(): void {
    const frame = this.frame(0);
    if (frame.elseLabel) this.beginElse();
    if (!frame.isLoop) {
      const result = this.b.bind(frame.label, this.passedTo(0));
      this.operands.length = frame.stackHeight;
      this.push(result);
    }
    this.frames.pop();
  }

  branch(depth: number): void {
    this.b.jump(this.frame(depth).label, this.passedTo(depth));
  }

  branchIf(depth: number, condition: Node): void {
    const { b } = this;
    const { label, isLoop } = this.frame(depth);
    // A loop's test is predictable, so two branches beat computing both halves of an `and`. Elsewhere they may not.
    if (isLoop && condition.op === "and" && condition.inputs.every((input) => maxValue(input) <= 1)) {
      b.when(condition.inputs[0], () => b.jumpIf(condition.inputs[1], label));
    } else b.jumpIf(condition, label, this.passedTo(depth));
  }

  branchTable(depths: readonly number[], defaultDepth: number): void {
    const { b } = this;
    const [index] = this.pop();
    const constant = constantOf(index);
    if (constant !== undefined) {
      this.branch(depths[constant] ?? defaultDepth);
    } else if (depths.length <= MAX_COMPARED_CASES) {
      for (const [value, depth] of depths.entries()) if (b.reachable) this.branchIf(depth, b.op("eq", index, value));
      if (b.reachable) this.branch(defaultDepth);
    } else {
      const labels = [...depths, defaultDepth].map((depth) => this.frame(depth).label);
      const offset = this.dataArea.reserve(labels.length);
      b.jumpThroughTable(tableEntry(b, offset, index, depths.length), offset, labels, this.passedTo(defaultDepth));
    }
  }

  private frame(depth: number): Frame {
    return this.frames[this.frames.length - 1 - depth];
  }

  private passedTo(depth: number): Value {
    return this.frame(depth).takesValue && this.b.reachable ? this.operands[this.operands.length - 1] : [];
  }
}
