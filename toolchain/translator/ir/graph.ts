/**
 * The intermediate form: static single assignment over 32-bit integers and floats. An i64 is two nodes.
 * Operations carry the names of the MIPS instructions that they usually become.
 */
import { checkLimit, LIMITS } from "../limits.js";

export const enum Type {
  Int,
  Single,
  Double,
}

export const enum Role {
  /** Belongs to no block. `immediate` and `high` hold its bits. */
  Constant,
  /** The address of the data area, in $gp. Belongs to no block. */
  DataArea,
  Parameter,
  /** Has one input for each predecessor of its block. */
  Phi,
  /** Neither traps nor reads anything that changes, so it may be moved, shared or dropped. */
  Pure,
  /** Inputs: the base. `immediate` is the offset. */
  Load,
  /** Inputs: the base and the value. `immediate` is the offset. */
  Store,
  /** Traps unless its input is below the reserved memory size. `immediate` is the access's largest offset. */
  BoundsCheck,
  /** Traps if its input is not zero. `immediate` is the trap code. */
  Trap,
  Call,
  /** One register of the result of the call that it follows. */
  Result,
  /** A thread-control or device instruction. */
  Hardware,
  /** Ends a block: "jump", "branch", "table" (`immediate` is its place in the data area), "return" or "trap". */
  Exit,
}

/** A function that is compiled on its own. */
export interface Routine {
  readonly name: string;
  readonly build: () => Graph;
}

export type Callee =
  | { readonly kind: "direct"; readonly routine: Routine }
  /** The call's last input is the address of one of these. */
  | { readonly kind: "indirect"; readonly candidates: readonly Routine[] }
  /** The call's last input is the system call's number. */
  | { readonly kind: "system" };

export class Node {
  block: Block | undefined = undefined;
  high = 0;
  callee: Callee | undefined = undefined;
  /** Of a call. */
  results: Node[] = [];
  /** An equal node that takes this one's place. */
  replacement: Node | undefined = undefined;

  constructor(
    readonly id: number,
    readonly role: Role,
    readonly op: string,
    readonly type: Type,
    public inputs: Node[],
    public immediate: number,
  ) {}
}

export interface Loop {
  readonly header: Block;
  /** The only way in. It ends in a jump, and is the header's first predecessor. */
  readonly preheader: Block;
  /** Those of inner loops too. */
  readonly blocks: Set<Block>;
  readonly parent: Loop | undefined;
}

/** A block with several successors is the only predecessor of each, so every edge has a place for its moves. */
export class Block {
  /** In `Graph.blocks`. */
  index = -1;
  phis: Node[] = [];
  nodes: Node[] = [];
  exit!: Node;
  readonly predecessors: Block[] = [];
  /** A branch goes to the first when its input is not zero. */
  readonly successors: Block[] = [];
  /** A table's successor for each index. */
  cases: readonly Block[] = [];
  /** The blocks that this one dominates have a `treeStart` in [treeStart, treeEnd). */
  treeStart = 0;
  treeEnd = 0;
  /** The innermost one. */
  loop: Loop | undefined = undefined;
  /** Estimated runs for each call; 0 if it only leads to a trap. */
  frequency = 0;
}

export class Graph {
  /** All are reachable, and each comes after its predecessors, but for the back edges of loops. */
  readonly blocks: Block[] = [];
  readonly parameters: Node[] = [];
  /** Outer loops first. */
  readonly loops: Loop[] = [];
  nodeCount = 0;
  private readonly constants = new Map<number | string, Node>();
  readonly dataArea = this.node(Role.DataArea, "gp", Type.Int, []);

  /** The host calls an entry point with o32 words, and leaves it to set $gp and $k1. */
  constructor(readonly isEntryPoint: boolean) {}

  node(role: Role, op: string, type: Type, inputs: Node[], immediate = 0): Node {
    checkLimit("operations in a function", this.nodeCount, LIMITS.operationsPerFunction, "split the function");
    return new Node(this.nodeCount++, role, op, type, inputs, immediate);
  }

  /** Equal constants are the same node. */
  constant(type: Type, low: number, high = 0): Node {
    const key = type === Type.Int ? low | 0 : `${type} ${low | 0} ${high | 0}`;
    let node = this.constants.get(key);
    if (node === undefined) {
      node = this.node(Role.Constant, "constant", type, [], low | 0);
      node.high = high | 0;
      this.constants.set(key, node);
    }
    return node;
  }
}

export function append(block: Block, node: Node): Node {
  node.block = block;
  block.nodes.push(node);
  return node;
}

export function dominates(dominator: Block, block: Block): boolean {
  return dominator.treeStart <= block.treeStart && block.treeStart < dominator.treeEnd;
}

export function isInvariant(node: Node, loop: Loop): boolean {
  return node.block === undefined || !loop.blocks.has(node.block);
}

export function* allNodes(graph: Graph): Generator<Node> {
  for (const block of graph.blocks) {
    yield* block.phis;
    yield* block.nodes;
    yield block.exit;
  }
}

export function constantOf(node: Node): number | undefined {
  return node.role === Role.Constant ? node.immediate : undefined;
}

/** Sees a node as a root plus a constant. */
export function splitConstant(node: Node): [root: Node, addend: number] {
  const addend = node.op === "addu" ? constantOf(node.inputs[1]) : undefined;
  return addend === undefined ? [node, 0] : [node.inputs[0], addend];
}

/** The node that `node` negates, if it is a test for zero. */
export function negatedBy(node: Node): Node | undefined {
  return node.op === "eq" && constantOf(node.inputs[1]) === 0 ? node.inputs[0] : undefined;
}

export function isFloatComparison(node: Node): boolean {
  return node.op.startsWith("c.");
}

export function fitsSigned16(value: number): boolean {
  return value >= -0x8000 && value < 0x8000;
}
