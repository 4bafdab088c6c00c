/** Replaces a load by the value last loaded from, or stored to, the same place. */
import { type Block, type Graph, type Node, Role, splitConstant } from "./graph.js";
import { applyReplacements, resolve } from "./redundancy.js";

/** Remembering more would keep more values in registers than there are registers. */
const REMEMBERED = 16;
const WIDEST_ACCESS_BYTES = 8;
const LOAD_AFTER_STORE: Readonly<Record<string, string>> = { sw: "lw", swc1: "lwc1", sdc1: "ldc1" };

interface Known {
  readonly op: string;
  readonly base: Node;
  readonly offset: number;
  readonly value: Node;
}

function mayOverlap(graph: Graph, known: Known, store: Node): boolean {
  const base = resolve(store.inputs[0]);
  if ((base === graph.dataArea) !== (known.base === graph.dataArea)) return false;
  const [[root, addend], [knownRoot, knownAddend]] = [splitConstant(base), splitConstant(known.base)];
  if (root !== knownRoot) return true;
  const distance = (addend + store.immediate - knownAddend - known.offset) | 0;
  const size = (op: string): number => (op.endsWith("dc1") ? WIDEST_ACCESS_BYTES : 4);
  return distance > -size(store.op) && distance < size(known.op);
}

/** Nothing is carried round a loop, so a loop's header starts afresh. */
function knownOnEntry(block: Block, knownOnExit: readonly Known[][]): Known[] {
  if (block.index === 0 || block.loop?.header === block) return [];
  const [first, ...others] = block.predecessors.map((predecessor) => knownOnExit[predecessor.index]);
  return first.filter((known) => others.every((other) => other.includes(known)));
}

/** What is known after `node`. If that is a load of something known, it gets its replacement. */
function afterNode(graph: Graph, known: Known[], node: Node): Known[] {
  if (node.role === Role.Call) return [];
  if (node.role !== Role.Load && node.role !== Role.Store) return known;
  const [base, stored] = node.inputs.map(resolve);
  const offset = node.immediate;
  if (node.role === Role.Store) {
    const kept = known.filter((entry) => !mayOverlap(graph, entry, node));
    const op = LOAD_AFTER_STORE[node.op];
    return op ? [{ op, base, offset, value: stored }, ...kept.slice(0, REMEMBERED)] : kept;
  }
  const { op } = node;
  node.replacement = known.find((entry) => entry.op === op && entry.base === base && entry.offset === offset)?.value;
  return node.replacement ? known : [{ op, base, offset, value: node }, ...known.slice(0, REMEMBERED)];
}

export function forwardLoads(graph: Graph): void {
  const knownOnExit: Known[][] = [];
  for (const block of graph.blocks) {
    let known = knownOnEntry(block, knownOnExit);
    for (const node of block.nodes) known = afterNode(graph, known, node);
    knownOnExit.push(known);
  }
  applyReplacements(graph);
}
