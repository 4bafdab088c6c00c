import type { BasicBlock } from "./block.js";

/** Blocks in address order that become one WebAssembly loop. A region as a whole is the outermost. */
export interface Loop {
  /** Positions in the region's list of blocks, which serve as their labels. */
  readonly first: number;
  readonly last: number;
  /** What it holds directly: blocks by position, and inner loops. */
  readonly parts: readonly (number | Loop)[];
  /** Whether it can be entered elsewhere than at its first block. Then it starts by seeking the label. */
  readonly hasSideEntries: boolean;
}

type Range = readonly [first: number, last: number];

/** Ranges of backward branches that hold no call and nest properly; a shorter one wins. */
function findRanges(blocks: readonly BasicBlock[], edges: readonly Range[]): Range[] {
  const lastByFirst = new Map<number, number>();
  for (const [from, to] of edges) {
    if (to > from || blocks.slice(to, from + 1).some((block) => block.leavesByCall)) continue;
    lastByFirst.set(to, Math.max(from, lastByFirst.get(to) ?? from));
  }
  const ranges: Range[] = [];
  for (const [first, last] of [...lastByFirst].sort((a, b) => a[1] - a[0] - (b[1] - b[0]))) {
    const isApartOrAround = ([start, end]: Range): boolean =>
      end < first || start > last || (start >= first && end <= last);
    if (ranges.every(isApartOrAround)) ranges.push([first, last]);
  }
  return ranges;
}

/** Nests a region's blocks, which are in address order. Marks as entries the blocks where compiled code may stop. */
export function nestLoops(
  blocks: readonly BasicBlock[],
  positions: ReadonlyMap<number, number>,
  mayStop: (from: number, to: number) => boolean,
): Loop {
  const edges = blocks.flatMap((block, from) =>
    block.successors.flatMap((index): Range[] =>
      positions.has(index) ? [[from, positions.get(index) as number]] : [],
    ),
  );
  const lastByFirst = new Map(findRanges(blocks, edges));
  for (const [from, to] of edges) if (mayStop(from, to)) blocks[to].isEntry = true;

  const build = (first: number, last: number, isOutermost: boolean): Loop => {
    const parts: (number | Loop)[] = [];
    for (let position = first; position <= last; position++) {
      const innerLast = isOutermost || position > first ? lastByFirst.get(position) : undefined;
      if (innerLast === undefined && isOutermost) blocks[position].isEntry = true;
      parts.push(innerLast === undefined ? position : build(position, innerLast, false));
      position = innerLast ?? position;
    }
    const hasSideEntries =
      isOutermost ||
      blocks.slice(first + 1, last + 1).some((block) => block.isEntry) ||
      edges.some(([from, to]) => to > first && to <= last && (from < first || from > last));
    return { first, last, parts, hasSideEntries };
  };
  return build(0, blocks.length - 1, true);
}
