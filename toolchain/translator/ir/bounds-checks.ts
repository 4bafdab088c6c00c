/**
 * Drops bounds checks that the guard after linear memory makes needless.
 *
 * Once an access has succeeded, its address is known to be in bounds. An address a little above it is in bounds or in
 * the guard. An address a little below it is in bounds or has wrapped to the unmapped top of the address space, from
 * where only an offset could bring it back. In all these cases the access itself faults when it must.
 */
import { GUARD_REACH_BYTES } from "../address-map.js";
import { Trap } from "../traps.js";
import { Expressions } from "./expressions.js";
import {
  type Block,
  constantOf,
  dominates,
  type Graph,
  isInvariant,
  type Loop,
  type Node,
  Role,
  splitConstant,
  Type,
} from "./graph.js";
import { maxValue } from "./value-range.js";

const SEARCH_DEPTH = 4;
const FACTS_TRIED = 64;
const MAX_PHI_INPUTS = 8;

/** From the end of `block` on, the node that this is filed under, plus `addend`, is known to be in bounds. */
interface Fact {
  readonly addend: number;
  readonly block: Block;
}

function isWithinGuard(distance: number, check: Node): boolean {
  return distance <= GUARD_REACH_BYTES && distance >= (check.immediate === 0 ? -GUARD_REACH_BYTES : 0);
}

/** How much `node` grows from one iteration of `loop` to the next along the back edge `edge`, if that is constant. */
function stride(node: Node, loop: Loop, edge: number, depth = SEARCH_DEPTH): number {
  if (isInvariant(node, loop)) return 0;
  if (node.role === Role.Phi && node.block === loop.header) {
    const [root, addend] = splitConstant(node.inputs[edge]);
    return root === node ? addend : Number.NaN;
  }
  if (depth === 0) return Number.NaN;
  const input = (index: number): number => stride(node.inputs[index], loop, edge, depth - 1);
  if (node.op === "addu") return input(0) + input(1);
  if (node.op === "subu") return input(0) - input(1);
  if (node.op === "sll") return input(0) * 2 ** (constantOf(node.inputs[1]) ?? Number.NaN);
  if (node.op === "mul") return input(0) * (constantOf(node.inputs[1]) ?? Number.NaN);
  return Number.NaN;
}

/** The value that a node with a stride has in the first iteration. */
function firstValue(node: Node, loop: Loop, preheader: Expressions): Node {
  if (isInvariant(node, loop)) return node;
  if (node.role === Role.Phi) return node.inputs[0];
  const [left, right] = node.inputs.map((input) => firstValue(input, loop, preheader));
  return preheader.op(node.op as "addu" | "subu" | "sll" | "mul", left, right);
}

function isObservable(node: Node): boolean {
  const { role } = node;
  if (role === Role.Trap) return node.immediate !== Trap.OutOfBounds;
  return role === Role.Store || role === Role.Call || role === Role.Hardware;
}

class CheckRemover {
  private readonly facts = new Map<Node, Fact[]>();

  constructor(
    private readonly graph: Graph,
    private readonly reservedBytes: number,
  ) {}

  /** Drops checks that earlier accesses cover. */
  removeCovered(block: Block): void {
    block.nodes = block.nodes.filter((node) => {
      if (node.role !== Role.BoundsCheck) return true;
      const covered = this.isCovered(node.inputs[0], 0, block, node, SEARCH_DEPTH);
      const [root, addend] = splitConstant(node.inputs[0]);
      const facts = this.facts.get(root) ?? [];
      // Of too many facts, the oldest and the newest are kept.
      if (facts.push({ addend, block }) > FACTS_TRIED) facts.splice(FACTS_TRIED / 2, 1);
      this.facts.set(root, facts);
      return !covered;
    });
  }

  /**
   * An address that moves a little in each iteration is covered by the iteration before, so only the first needs a
   * check. That check can run before the loop if nothing observable lies between the two places.
   */
  hoistFrom(loop: Loop): void {
    const { header } = loop;
    const preheader = new Expressions(this.graph, loop.preheader);
    let observed = false;
    header.nodes = header.nodes.filter((node) => {
      observed ||= isObservable(node);
      if (observed || node.role !== Role.BoundsCheck) return true;
      const [address] = node.inputs;
      // Edge 0 comes from the preheader.
      const movesLittle = header.predecessors.every(
        (_, edge) => edge === 0 || isWithinGuard(stride(address, loop, edge), node),
      );
      if (!movesLittle) return true;
      const first = firstValue(address, loop, preheader);
      if (!this.isCovered(first, 0, loop.preheader, node, SEARCH_DEPTH)) {
        preheader.emit(Role.BoundsCheck, node.op, Type.Int, [first], node.immediate);
      }
      return false;
    });
  }

  /** Whether the access of `check` may go unchecked to `address + extra`, given the facts so far that hold in `block`. */
  private isCovered(address: Node, extra: number, block: Block, check: Node, depth: number): boolean {
    if (extra >= 0 && maxValue(address) + extra <= this.reservedBytes + GUARD_REACH_BYTES) return true;
    const [root, addend] = splitConstant(address);
    const total = addend + extra;
    const covers = (fact: Fact): boolean => isWithinGuard(total - fact.addend, check) && dominates(fact.block, block);
    if (this.facts.get(root)?.some(covers)) return true;
    if (root.role !== Role.Phi || depth === 0 || root.inputs.length > MAX_PHI_INPUTS) return false;
    const { predecessors } = root.block as Block;
    return root.inputs.every((input, edge) => this.isCovered(input, total, predecessors[edge], check, depth - 1));
  }
}

export function removeBoundsChecks(graph: Graph, reservedBytes: number): void {
  const remover = new CheckRemover(graph, reservedBytes);
  for (const block of graph.blocks) remover.removeCovered(block);
  for (const loop of graph.loops.toReversed()) remover.hoistFrom(loop);
}
