import { checkLimit, LIMITS } from "../limits.js";
import { entryOf } from "../maps.js";
import type { MachineBlock } from "./code.js";
import { Lifetime } from "./lifetime.js";
import { ALLOCATABLE, type Place } from "./places.js";

function isTracked(place: Place): boolean {
  return place.kind === "virtual" || ALLOCATABLE.has(place);
}

export function predecessorsOf(blocks: readonly MachineBlock[]): Map<MachineBlock, MachineBlock[]> {
  const predecessors = new Map(blocks.map((block): [MachineBlock, MachineBlock[]] => [block, []]));
  for (const block of blocks) for (const successor of block.successors) predecessors.get(successor)?.push(block);
  return predecessors;
}

/** The registers that hold a value on entry to each block. Each is followed back from its reads to its writes. */
export function liveOnEntry(blocks: readonly MachineBlock[]): Map<MachineBlock, Place[]> {
  const readFirstIn = new Map<Place, Set<MachineBlock>>();
  const writtenIn = new Map<Place, Set<MachineBlock>>();
  for (const block of blocks) {
    for (const { reads, writes } of block.instructions) {
      for (const place of reads) {
        if (!isTracked(place) || writtenIn.get(place)?.has(block)) continue;
        entryOf(readFirstIn, place, () => new Set()).add(block);
      }
      for (const place of writes) entryOf(writtenIn, place, () => new Set()).add(block);
    }
  }
  const predecessors = predecessorsOf(blocks);
  const live = new Map(blocks.map((block): [MachineBlock, Place[]] => [block, []]));
  let total = 0;
  for (const [place, entered] of readFirstIn) {
    const written = writtenIn.get(place);
    for (const block of entered) {
      live.get(block)?.push(place);
      for (const predecessor of predecessors.get(block) ?? []) if (!written?.has(predecessor)) entered.add(predecessor);
    }
    total += entered.size;
    entered.clear();
    checkLimit("values carried over branches", total, LIMITS.carriedValues, "split the function");
  }
  return live;
}

/** The lifetimes of the virtual registers, and of the physical ones that the calling convention fixes. */
export function findLifetimes(blocks: readonly MachineBlock[]): Map<Place, Lifetime> {
  const live = liveOnEntry(blocks);
  const lifetimes = new Map<Place, Lifetime>();
  let blockStart = 0;
  for (const { instructions, successors } of blocks) {
    const blockEnd = blockStart + 2 * instructions.length;
    const ends = new Map<Place, number>();
    const ranges: [Place, number, number][] = [];
    for (const successor of successors) for (const place of live.get(successor) ?? []) ends.set(place, blockEnd);
    for (let index = instructions.length - 1; index >= 0; index--) {
      const written = blockStart + 2 * index + 1;
      for (const place of new Set(instructions[index].writes)) {
        if (isTracked(place)) ranges.push([place, written, ends.get(place) ?? written + 1]);
        ends.delete(place);
      }
      for (const place of instructions[index].reads) if (isTracked(place) && !ends.has(place)) ends.set(place, written);
    }
    for (const [place, end] of ends) ranges.push([place, blockStart, end]);
    for (const [place, start, end] of ranges.reverse()) entryOf(lifetimes, place, () => new Lifetime()).add(start, end);
    blockStart = blockEnd;
  }
  return lifetimes;
}
