/** Removes nodes that repeat others or that nothing needs. */
import { allNodes, type Block, dominates, type Graph, type Node, Role } from "./graph.js";

/** How many equal nodes, latest first, are tried for one that dominates. */
const CANDIDATES = 8;

export function resolve(node: Node): Node {
  let current = node;
  while (current.replacement) current = current.replacement;
  if (current !== node) node.replacement = current;
  return current;
}

export function applyReplacements(graph: Graph): void {
  for (const block of graph.blocks) {
    block.phis = block.phis.filter((phi) => !phi.replacement);
    block.nodes = block.nodes.filter((node) => !node.replacement);
  }
  for (const node of allNodes(graph)) node.inputs = node.inputs.map(resolve);
}

function removeTrivialPhis(block: Block): void {
  for (const phi of block.phis) {
    const others = new Set(phi.inputs.map(resolve));
    others.delete(phi);
    if (others.size === 1) [phi.replacement] = others;
  }
}

/** Value numbering: a pure node or a trap is dropped when an equal one dominates it. */
export function shareEqualNodes(graph: Graph): void {
  const seen = new Map<string, Node[]>();
  for (const block of graph.blocks) {
    removeTrivialPhis(block);
    for (const node of block.nodes) {
      if (node.role !== Role.Pure && node.role !== Role.Trap) continue;
      const key = `${node.op} ${node.immediate} ${node.inputs.map((input) => resolve(input).id)}`;
      const equals = seen.get(key) ?? [];
      node.replacement = equals.find((equal) => dominates(equal.block as Block, block));
      if (!node.replacement) seen.set(key, [node, ...equals.slice(0, CANDIDATES - 1)]);
    }
  }
  applyReplacements(graph);
}

/** A load from linear memory stays even if its value is unused, since it may trap. */
export function removeUnusedNodes(graph: Graph): void {
  const isRemovable = (node: Node): boolean =>
    node.role === Role.Pure || node.role === Role.Phi || (node.role === Role.Load && node.inputs[0] === graph.dataArea);
  const needed = new Set<Node>();
  for (const node of allNodes(graph)) if (!isRemovable(node)) needed.add(node);
  for (const node of needed) for (const input of node.inputs) needed.add(input);
  for (const block of graph.blocks) {
    block.phis = block.phis.filter((phi) => needed.has(phi));
    block.nodes = block.nodes.filter((node) => needed.has(node));
  }
}
