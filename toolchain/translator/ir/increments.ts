import { type Graph, type Node, Role, splitConstant } from "./graph.js";

/**
 * Moves `phi + constant` down to its first use in its block, or to the end. In `load(p++)` the old and the new value
 * are then never alive together, and share a register.
 */
export function delayIncrements(graph: Graph): void {
  for (const block of graph.blocks) {
    const delayed = new Set<Node>();
    const nodes: Node[] = [];
    for (const node of block.nodes) {
      const [root] = splitConstant(node);
      for (const input of node.inputs) if (delayed.delete(input)) nodes.push(input);
      if (root !== node && root.role === Role.Phi) delayed.add(node);
      else nodes.push(node);
    }
    block.nodes = [...nodes, ...delayed];
  }
}
