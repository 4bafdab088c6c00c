/** The operand stack and the structured control flow of one function. */
import { type Builder, Label, type Variable } from "../ir/builder.js";
import { constantOf, type Node } from "../ir/graph.js";
import { maxValue } from "../ir/value-range.js";
import type { Signature, ValueType } from "../wasm/module.js";
import { type DataArea, tableEntry } from "./data-area.js";
import { type Value, valuesOf } from "./values.js";

/** A br_table with no more cases than this becomes comparisons. */
const MAX_COMPARED_CASES = 3;

interface Frame {
  /** Where a branch to this frame goes: the start of a loop, or the end of anything else. */
  readonly label: Label;
  /** Of the values that a branch to it takes along. */
  readonly types: readonly ValueType[];
  /** Of a loop: where a branch leaves those values. */
  readonly loopVariables?: readonly Variable[];
  /** Below its parameters. */
  readonly stackHeight: number;
  /** Of an `if` whose `else` has not come yet: both arms start with the same parameters. */
  otherArm?: { readonly label: Label; readonly parameters: readonly Value[] };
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

  /** Pushes nothing where the code has ended. */
  pushNodes(types: readonly ValueType[], nodes: readonly Node[]): void {
    for (const value of valuesOf(types, nodes)) this.push(value);
  }

  readonly pop = (): Value => this.operands.pop() ?? [];

  /** The nodes of the top `count` values, deepest first. */
  popNodes(count: number): Node[] {
    return this.operands.splice(this.operands.length - count).flat();
  }

  beginBlock({ parameters, results }: Signature): void {
    this.frames.push({ label: new Label(), types: results, stackHeight: this.operands.length - parameters.length });
  }

  /** `loopVariables` are for its parameters, and `assigned` are all the others that it changes. */
  beginLoop({ parameters }: Signature, loopVariables: readonly Variable[], assigned: readonly Variable[]): void {
    const { b } = this;
    for (const [index, node] of this.popNodes(parameters.length).entries()) b.set(loopVariables[index], node);
    const label = b.beginLoop([...assigned, ...loopVariables]);
    this.frames.push({ label, types: parameters, loopVariables, stackHeight: this.operands.length });
    this.pushNodes(
      parameters,
      loopVariables.map((variable) => b.get(variable)),
    );
  }

  beginIf(signature: Signature): void {
    const label = new Label();
    this.b.jumpIf(this.b.not(this.pop()[0]), label);
    this.beginBlock(signature);
    this.frame(0).otherArm = { label, parameters: this.operands.slice(this.frame(0).stackHeight) };
  }

  beginElse(): void {
    const frame = this.frame(0);
    if (this.b.reachable) this.branch(0);
    this.operands.length = frame.stackHeight;
    if (frame.otherArm) {
      this.b.bind(frame.otherArm.label);
      this.operands.push(...frame.otherArm.parameters);
    }
    frame.otherArm = undefined;
  }

  end(): void {
    const frame = this.frame(0);
    if (frame.otherArm) this.beginElse();
    if (!frame.loopVariables) {
      const results = this.b.bind(frame.label, this.passTo(0));
      this.operands.length = frame.stackHeight;
      this.pushNodes(frame.types, results);
    }
    this.frames.pop();
  }

  branch(depth: number): void {
    this.b.jump(this.frame(depth).label, this.passTo(depth));
  }

  branchIf(depth: number, condition: Node): void {
    const { b } = this;
    const { label, loopVariables } = this.frame(depth);
    const passed = this.passTo(depth);
    // A loop's test is predictable, so two branches beat computing both halves of an `and`. Elsewhere they may not.
    if (loopVariables && condition.op === "and" && condition.inputs.every((input) => maxValue(input) <= 1)) {
      b.when(condition.inputs[0], () => b.jumpIf(condition.inputs[1], label));
    } else b.jumpIf(condition, label, passed);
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
      for (const depth of new Set(depths)) this.passTo(depth);
      b.jumpThroughTable(tableEntry(b, offset, index, depths.length), offset, labels, this.passTo(defaultDepth));
    }
  }

  private frame(depth: number): Frame {
    return this.frames[this.frames.length - 1 - depth];
  }

  /** What a branch takes along. A loop's variables are read only at its start, so a branch not taken may set them. */
  private passTo(depth: number): Node[] {
    const { types, loopVariables = [] } = this.frame(depth);
    if (!this.b.reachable) return [];
    const nodes = this.operands.slice(this.operands.length - types.length).flat();
    for (const [index, variable] of loopVariables.entries()) this.b.set(variable, nodes[index]);
    return nodes;
  }
}
