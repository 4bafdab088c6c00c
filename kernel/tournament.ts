import { allocate } from "./table";

/** The key of an entry that is not there. */
export const ABSENT: u64 = u64.MAX_VALUE;

/** A node is the lowest key below it, then that key's index. Two siblings fill one cache line. */
const NODE_BYTES = 16;
const INDEX_OFFSET = 8;

/**
 * The lowest of a fixed number of keys; of equal ones, that with the lowest index. Changing a key replays its matches
 * up to the root, in O(log n). Unlike a heap's, that path is known in advance, so its cache misses overlap.
 */
@unmanaged
@final
export class Tournament {
  /** Nodes are byte offsets from here, with the root at NODE_BYTES, so a node's parent is at half its own. */
  private base: usize;
  private firstLeaf: usize = NODE_BYTES;

  constructor(count: i32) {
    let firstLeaf: usize = NODE_BYTES;
    while (firstLeaf < usize(count) * NODE_BYTES) firstLeaf *= 2;
    this.base = allocate(2 * firstLeaf);
    this.firstLeaf = firstLeaf;
    memory.fill(this.base, 0xff, 2 * firstLeaf);
  }

  @inline
  get lowestKey(): u64 {
    return load<u64>(this.base, NODE_BYTES);
  }

  @inline
  get lowestIndex(): i32 {
    return load<i32>(this.base, NODE_BYTES + INDEX_OFFSET);
  }

  set(index: i32, key: u64): void {
    const base = this.base;
    let node = this.firstLeaf + index * NODE_BYTES;
    let lowest = key;
    let winner = index;
    while (load<u64>(base + node) !== lowest || load<i32>(base + node, INDEX_OFFSET) !== winner) {
      store<u64>(base + node, lowest);
      store<i32>(base + node, winner, INDEX_OFFSET);
      if (node === NODE_BYTES) return;
      const sibling = base + (node ^ NODE_BYTES);
      const rival = load<u64>(sibling);
      // The left one wins a tie.
      const loses = i32(rival < lowest) | (i32(rival === lowest) & i32((node & NODE_BYTES) !== 0));
      lowest = select(rival, lowest, loses);
      winner = select(load<i32>(sibling, INDEX_OFFSET), winner, loses);
      node = (node >> 1) & ~(NODE_BYTES - 1);
    }
  }
}
