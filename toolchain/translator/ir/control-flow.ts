/** Finds dominators and loops, and estimates how often each block runs. */
import { checkLimit, LIMITS } from "../limits.js";
import type { Block, Graph, Loop } from "./graph.js";

const ASSUMED_ITERATIONS = 8;
const MAX_FREQUENCY = 1e30;

function forwardPredecessors(block: Block): Block[] {
  return block.predecessors.filter((predecessor) => predecessor.index < block.index);
}

/** Sets `treeStart` and `treeEnd`. Control flow is structured, so back edges change no dominator. */
function numberDominatorTree({ blocks }: Graph): void {
  const parents = blocks.map(() => 0);
  for (const block of blocks.slice(1)) {
    const candidates = forwardPredecessors(block).map((predecessor) => predecessor.index);
    // The predecessors' nearest common ancestor. Taken from the last, each step climbs only a little further.
    parents[block.index] = candidates.reduceRight((a, b) => {
      while (a !== b) {
        if (a > b) a = parents[a];
        else b = parents[b];
      }
      return a;
    });
  }
  const sizes = blocks.map(() => 1);
  for (let index = blocks.length - 1; index > 0; index--) sizes[parents[index]] += sizes[index];
  // A block's `treeEnd` grows as its children are placed.
  blocks[0].treeEnd = 1;
  for (const block of blocks.slice(1)) {
    const parent = blocks[parents[block.index]];
    block.treeStart = parent.treeEnd;
    block.treeEnd = block.treeStart + 1;
    parent.treeEnd += sizes[block.index];
  }
}

function findLoops(graph: Graph): void {
  let memberships = 0;
  for (const header of graph.blocks) {
    const latches = header.predecessors.filter((predecessor) => predecessor.index >= header.index);
    if (latches.length === 0) continue;
    const blocks = new Set([header, ...latches]);
    const loop: Loop = { header, preheader: header.predecessors[0], blocks, parent: header.loop };
    for (const block of blocks) {
      block.loop = loop;
      if (block !== header) for (const predecessor of block.predecessors) blocks.add(predecessor);
    }
    graph.loops.push(loop);
    memberships += blocks.size;
    checkLimit("blocks in nested loops", memberships, LIMITS.carriedValues, "split the function");
  }
}

function blocksThatOnlyTrap({ blocks }: Graph): Set<Block> {
  const doomed = new Set<Block>();
  for (const block of blocks.toReversed()) {
    if (block.exit.op !== "return" && block.successors.every((successor) => doomed.has(successor))) doomed.add(block);
  }
  return doomed;
}

function outermostLoopLeft(from: Block, to: Block): Loop | undefined {
  let left: Loop | undefined;
  for (let loop = from.loop; loop && !loop.blocks.has(to); loop = loop.parent) left = loop;
  return left;
}

/** Branches split evenly. A loop runs a fixed number of times, and its exits share the frequency of its entry. */
function estimateFrequencies(graph: Graph): void {
  const doomed = blocksThatOnlyTrap(graph);
  const liveSuccessors = (block: Block): Block[] => block.successors.filter((successor) => !doomed.has(successor));
  const exitCounts = new Map<Loop | undefined, number>();
  for (const block of graph.blocks) {
    for (const successor of liveSuccessors(block)) {
      const left = outermostLoopLeft(block, successor);
      exitCounts.set(left, (exitCounts.get(left) ?? 0) + 1);
    }
  }
  graph.blocks[0].frequency = 1;
  for (const block of graph.blocks) {
    if (block.loop?.header === block) block.frequency = Math.min(MAX_FREQUENCY, block.frequency * ASSUMED_ITERATIONS);
    const successors = liveSuccessors(block);
    const staying = successors.filter((successor) => !outermostLoopLeft(block, successor)).length;
    for (const successor of successors.filter(({ index }) => index > block.index)) {
      const left = outermostLoopLeft(block, successor);
      successor.frequency += left ? left.preheader.frequency / (exitCounts.get(left) ?? 1) : block.frequency / staying;
    }
  }
}

export function analyseControlFlow(graph: Graph): void {
  numberDominatorTree(graph);
  findLoops(graph);
  estimateFrequencies(graph);
}
