/** The loops of memory.copy and memory.fill. Their callers have checked the bounds. Words need no alignment. */
import { Builder } from "../ir/builder.js";
import { type Graph, type Node, type Routine, Type } from "../ir/graph.js";

/** Bytes moved by one iteration of each loop, in turn. */
const STEPS = [16, 4, 1];
const LOADS: Readonly<Record<number, string>> = { 1: "lbu", 2: "lhu", 4: "lw" };
const STORES: Readonly<Record<number, string>> = { 1: "sb", 2: "sh", 4: "sw" };

/** The offsets and widths of the accesses that cover `sizeBytes`. */
function pieces(sizeBytes: number): [offset: number, width: number][] {
  const all: [number, number][] = [];
  let offset = 0;
  for (const width of [4, 2, 1]) for (; offset + width <= sizeBytes; offset += width) all.push([offset, width]);
  return all;
}

/** Loads everything before it stores anything, so the two ranges may overlap. */
export function copyStraight(b: Builder, target: Node, source: Node, sizeBytes: number): void {
  const parts = pieces(sizeBytes);
  const loaded = parts.map(([offset, width]) => b.load(LOADS[width], Type.Int, source, offset));
  for (const [index, [offset, width]] of parts.entries()) b.store(STORES[width], target, offset, loaded[index]);
}

export function fillStraight(b: Builder, target: Node, word: Node, sizeBytes: number): void {
  for (const [offset, width] of pieces(sizeBytes)) b.store(STORES[width], target, offset, word);
}

/** Moves pointers from `starts` over `sizeBytes`, upwards or downwards, in ever smaller steps; then returns. */
function walk(
  b: Builder,
  starts: readonly Node[],
  sizeBytes: Node,
  direction: 1 | -1,
  visit: (pointers: Node[], stepBytes: number) => void,
): Graph {
  const pointers = starts.map((start) => b.declare(start));
  const advance = (bytes: number): void => {
    for (const pointer of pointers) b.set(pointer, b.op("addu", b.get(pointer), bytes));
  };
  for (const step of STEPS) {
    const stop = b.op(direction > 0 ? "addu" : "subu", starts[0], b.op("and", sizeBytes, -step));
    const unfinished = (): Node => b.not(b.op("eq", b.get(pointers[0]), stop));
    b.while(pointers, unfinished, () => {
      if (direction < 0) advance(-step);
      const current = pointers.map((pointer) => b.get(pointer));
      visit(current, step);
      if (direction > 0) advance(step);
    });
  }
  return b.return([]);
}

function buildCopy(): Graph {
  const b = new Builder([Type.Int, Type.Int, Type.Int]);
  const [target, source, sizeBytes] = b.graph.parameters;
  const copy = ([to, from]: Node[], stepBytes: number): void => copyStraight(b, to, from, stepBytes);
  const overwritesSource = b.op("sltu", b.op("subu", target, source), sizeBytes);
  b.when(b.not(overwritesSource), () => walk(b, [target, source], sizeBytes, 1, copy));
  return walk(b, [b.op("addu", target, sizeBytes), b.op("addu", source, sizeBytes)], sizeBytes, -1, copy);
}

function buildFill(): Graph {
  const b = new Builder([Type.Int, Type.Int, Type.Int]);
  const [target, word, sizeBytes] = b.graph.parameters;
  return walk(b, [target], sizeBytes, 1, ([to], stepBytes) => fillStraight(b, to, word, stepBytes));
}

/** (target, source, sizeBytes) */
export const COPY: Routine = { name: "memory.copy", build: buildCopy };
/** (target, word, sizeBytes) */
export const FILL: Routine = { name: "memory.fill", build: buildFill };
