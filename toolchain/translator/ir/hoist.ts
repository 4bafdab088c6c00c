import { append, type Block, type Graph, isInvariant, type Loop, type Node, Role } from "./graph.js";

/** The preheader furthest out that runs less often than `start`, past loops that `mayLeave` allows; else `start`. */
export function coldestPreheader(start: Block, mayLeave: (loop: Loop) => boolean): Block {
  let block = start;
  while (block.loop && block.loop.preheader.frequency < block.frequency && mayLeave(block.loop)) {
    block = block.loop.preheader;
  }
  return block;
}

/** For each loop, the offsets of the globals that it writes; a loop with a call may write any, and has no entry. */
function writtenGlobals(graph: Graph): Map<Loop, Set<number>> {
  const written = new Map(graph.loops.map((loop) => [loop, new Set<number>()]));
  for (const block of graph.blocks) {
    for (const node of block.nodes) {
      if (node.role !== Role.Call && (node.role !== Role.Store || node.inputs[0] !== graph.dataArea)) continue;
      for (let loop = block.loop; loop; loop = loop.parent) {
        if (node.role === Role.Call) written.delete(loop);
        else written.get(loop)?.add(node.immediate);
      }
    }
  }
  return written;
}

/** Moves pure nodes, and loads of globals, out of the loops in which they do not change. */
export function hoistInvariants(graph: Graph): void {
  const written = writtenGlobals(graph);
  const mayLeave = (node: Node, loop: Loop): boolean => {
    if (node.role === Role.Pure) return node.inputs.every((input) => isInvariant(input, loop));
    const loadsGlobal = node.role === Role.Load && node.inputs[0] === graph.dataArea;
    return loadsGlobal && written.get(loop)?.has(node.immediate) === false;
  };
  for (const block of graph.blocks) {
    const { nodes } = block;
    block.nodes = [];
    for (const node of nodes) {
      const home = coldestPreheader(block, (loop) => mayLeave(node, loop));
      append(home, node);
    }
  }
}
