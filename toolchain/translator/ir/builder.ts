/** Builds a graph from structured control flow, turning assignments to variables into phis. */
import { checkLimit, LIMITS } from "../limits.js";
import type { Trap } from "../traps.js";
import { Expressions, type Operand } from "./expressions.js";
import { Block, type Callee, constantOf, Graph, type Node, Role, Type } from "./graph.js";

/** An index into the variables. All the jumps to one label must have the same ones declared. */
export type Variable = number;

/** A place to jump to. */
export class Label {
  readonly block = new Block();
  /** For each jump so far: the variables, then the values that it passes. */
  readonly arrivals: Node[][] = [];
  /** Of a loop: the variables that its phis stand for. */
  carried: readonly Variable[] | undefined = undefined;
}

export class Builder extends Expressions {
  /** False after a jump, until the next label that something jumps to. Nothing may be emitted meanwhile. */
  reachable = true;
  private variables: Node[] = [];
  private carriedValues = 0;

  constructor(parameterTypes: readonly Type[], isEntryPoint = false) {
    super(new Graph(isEntryPoint), new Block());
    this.enter(this.block);
    for (const type of parameterTypes) this.graph.parameters.push(this.emit(Role.Parameter, "parameter", type, []));
  }

  declare(initial: Operand): Variable {
    return this.variables.push(this.int(initial)) - 1;
  }

  get(variable: Variable): Node {
    return this.variables[variable];
  }

  set(variable: Variable, value: Node): void {
    this.variables[variable] = value;
  }

  load(op: string, type: Type, base: Node, offset: number): Node {
    return this.emit(Role.Load, op, type, [base], offset);
  }

  store(op: string, base: Node, offset: number, value: Operand): void {
    this.emit(Role.Store, op, Type.Int, [base, value], offset);
  }

  call(callee: Callee, inputs: readonly Operand[], resultTypes: readonly Type[]): Node[] {
    const call = this.emit(Role.Call, "call", Type.Int, inputs);
    call.callee = callee;
    call.results = resultTypes.map((type) => this.emit(Role.Result, "result", type, []));
    return call.results;
  }

  /** Code after it still counts as reachable, even if the condition is constant. */
  trapIf(condition: Node, trap: Trap): void {
    if (constantOf(condition) !== 0) this.emit(Role.Trap, "trap", Type.Int, [condition], trap);
  }

  trap(trap: Trap): void {
    this.leave("trap", [], [], trap);
  }

  return(values: readonly Operand[]): Graph {
    this.leave("return", values, []);
    return this.graph;
  }

  jump(label: Label, values: readonly Node[] = []): void {
    this.carriedValues += this.variables.length;
    checkLimit("values carried over branches", this.carriedValues, LIMITS.carriedValues, "split the function");
    if (label.carried === undefined) label.arrivals.push([...this.variables, ...values]);
    for (const [index, variable] of label.carried?.entries() ?? []) {
      label.block.phis[index].inputs.push(this.variables[variable]);
    }
    this.leave("jump", [], [label.block]);
  }

  jumpIf(condition: Node, label: Label, values: readonly Node[] = []): void {
    if (condition.role === Role.Constant) {
      if (condition.immediate !== 0) this.jump(label, values);
      return;
    }
    const [taken, next] = [new Block(), new Block()];
    this.leave("branch", [condition], [taken, next]);
    this.enter(taken);
    this.jump(label, values);
    this.enter(next);
  }

  /** Jumps to `address`, an entry of the table at `dataOffset`, which the linker fills in from `labels`. */
  jumpThroughTable(address: Node, dataOffset: number, labels: readonly Label[], values: readonly Node[]): void {
    const edges = new Map(labels.map((label) => [label, new Block()]));
    this.block.cases = labels.map((label) => edges.get(label) as Block);
    this.leave("table", [address], [...edges.values()], dataOffset);
    for (const [label, edge] of edges) {
      this.enter(edge);
      this.jump(label, values);
    }
  }

  /** Continues at `label`, to which the current block falls through with `values`. Gives the merged values. */
  bind(label: Label, values: readonly Node[] = []): Node[] {
    if (this.reachable) this.jump(label, values);
    const { arrivals, block } = label;
    if (arrivals.length === 0) return [];
    this.enter(block);
    const merged = arrivals[0].map((first, index) => {
      const agree = arrivals.every((arrival) => arrival[index] === first);
      return agree ? first : this.phi(arrivals.map((arrival) => arrival[index]));
    });
    const passed = merged.splice(this.variables.length);
    this.variables = merged;
    return passed;
  }

  /** Starts a loop that assigns no variables but `carried`. A jump to the label repeats it. */
  beginLoop(carried: readonly Variable[]): Label {
    const label = new Label();
    this.bind(label);
    label.carried = carried;
    for (const variable of carried) this.set(variable, this.phi([this.get(variable)]));
    return label;
  }

  when(condition: Node, body: () => void): void {
    const end = new Label();
    this.jumpIf(this.not(condition), end);
    if (this.reachable) body();
    this.bind(end);
  }

  while(carried: readonly Variable[], condition: () => Node, body: () => void): void {
    const loop = this.beginLoop(carried);
    this.when(condition(), () => {
      body();
      this.jump(loop);
    });
  }

  private phi(inputs: Node[]): Node {
    const phi = this.graph.node(Role.Phi, "phi", inputs[0].type, inputs);
    phi.block = this.block;
    this.block.phis.push(phi);
    return phi;
  }

  private enter(block: Block): void {
    block.index = this.graph.blocks.push(block) - 1;
    this.block = block;
    this.reachable = true;
  }

  private leave(op: string, operands: readonly Operand[], successors: readonly Block[], immediate = 0): void {
    const inputs = operands.map((operand) => this.int(operand));
    this.block.exit = this.graph.node(Role.Exit, op, Type.Int, inputs, immediate);
    this.block.exit.block = this.block;
    for (const successor of successors) {
      this.block.successors.push(successor);
      successor.predecessors.push(this.block);
    }
    this.reachable = false;
  }
}
