/** Follows calls and returns in a stream of instructions, and sums cycles by the chain of calls that led to them. */
import type { Operation } from "../../emulator/isa/code.js";
import { CALL_BYTES, isBranch } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";

export interface CallNode {
  readonly name: string;
  readonly parent?: CallNode;
  readonly callees: Map<string, CallNode>;
  /** Of its own instructions. */
  cycles: number;
  calls: number;
}

export function newCallNode(name: string, parent?: CallNode): CallNode {
  return { name, parent, callees: new Map(), cycles: 0, calls: 0 };
}

/** The names from the outermost call to this one. */
export function chainOf(node: CallNode): string[] {
  return node.parent ? [...chainOf(node.parent), node.name] : [];
}

/**
 * A function that is already in the chain moves to its end. Recursion thus keeps the tree small, and every function
 * that is in progress stands in the chain once.
 */
function calleeOf(node: CallNode, name: string): CallNode {
  if (node.name === name) return node;
  let callee = node.callees.get(name);
  if (callee) return callee;
  const chain = chainOf(node);
  if (chain.includes(name)) {
    let root = node;
    while (root.parent) root = root.parent;
    callee = [...chain.filter((other) => other !== name), name].reduce(calleeOf, root);
  }
  callee ??= newCallNode(name, node);
  node.callees.set(name, callee);
  return callee;
}

/** All below `node`. */
export function nodesOf(node: CallNode): CallNode[] {
  return [...node.callees.values()].flatMap((callee) => (callee.parent === node ? [callee, ...nodesOf(callee)] : []));
}

/** One thread's place in the tree. */
export class CallStack {
  /** The calls in progress. A tail call takes its caller's place here, and stays below it in the tree. */
  private readonly frames: { node: CallNode; returnAddress: number }[];
  /** Set until the instruction after its delay slot. */
  private branch?: Operation;
  private branchAddress = 0;

  constructor(root: CallNode) {
    this.frames = [{ node: root, returnAddress: -1 }];
  }

  /** Gives the node of the instruction at `address`, in the function `name`. */
  follow(address: number, operation: Operation, name: string, isEntry: boolean): CallNode {
    const { frames, branch } = this;
    const top = frames[frames.length - 1];
    const isInDelaySlot = branch && address === this.branchAddress + 4;
    if (isInDelaySlot) return top.node;
    const returnAddress = this.branchAddress + CALL_BYTES;
    // Position-independent code also "calls" the next instruction, to learn its address.
    if (branch && branch.d !== Register.Discard && address !== returnAddress) this.call(name, returnAddress);
    else if (branch?.op === Op.Jr && address === top.returnAddress) frames.pop();
    else if (name !== top.node.name) this.jump(name, isEntry);
    this.branch = isBranch(operation.op) ? operation : undefined;
    this.branchAddress = address;
    return frames[frames.length - 1].node;
  }

  private call(name: string, returnAddress: number): void {
    const node = calleeOf(this.frames[this.frames.length - 1].node, name);
    node.calls++;
    this.frames.push({ node, returnAddress });
  }

  /** Into the middle of a caller, as by `longjmp` or an exception; otherwise a tail call. */
  private jump(name: string, isEntry: boolean): void {
    const { frames } = this;
    const depth = isEntry ? -1 : frames.findLastIndex(({ node }) => node.name === name);
    if (depth >= 0) frames.length = depth + 1;
    else {
      const top = frames[frames.length - 1];
      top.node = calleeOf(top.node, name);
      top.node.calls += Number(isEntry);
    }
  }
}
