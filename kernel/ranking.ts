import { allocate } from "./table";
import { Task } from "./task";

/** The rank of a job that is not to run in this tick. */
export const WAIT: u64 = u64.MAX_VALUE;

/** An entry is a rank, then the address of its task. Tasks lie in the order in which they are listed. */
const ENTRY_BYTES = 16;
const TASK_OFFSET = 8;

/** Keeps the tasks of lowest rank, in O(n log limit). Add them in their listed order: the first wins a tie. */
@unmanaged
@final
export class Ranking {
  count: i32 = 0;
  private limit: i32 = 0;
  /** Entry i is at base + i * ENTRY_BYTES, from 1. Once a task has had to go, they are a heap with the worst on top. */
  private base: usize;
  private isHeap: bool = false;

  constructor(capacity: i32) {
    this.base = allocate((capacity + 2) * ENTRY_BYTES);
  }

  /** `limit` is from 1 to the capacity. */
  clear(limit: i32): void {
    this.count = 0;
    this.limit = limit;
    this.isHeap = false;
  }

  @inline
  taskAt(slot: i32): Task {
    return load<Task>(this.base + slot * ENTRY_BYTES, ENTRY_BYTES + TASK_OFFSET);
  }

  @inline
  add(task: Task, rank: u64): void {
    const count = this.count;
    if (count < this.limit) {
      put(this.base + (count + 1) * ENTRY_BYTES, rank, changetype<usize>(task));
      this.count = count + i32(rank !== WAIT);
      return;
    }
    if (!this.isHeap) {
      if (rank === WAIT) return;
      this.makeHeap();
    }
    if (rank < load<u64>(this.base, ENTRY_BYTES)) this.sink(ENTRY_BYTES, rank, changetype<usize>(task));
  }

  /** Whether some task of that rank would be among the lowest. */
  mayKeep(rank: u64): bool {
    return this.wouldKeep(changetype<Task>(0), rank);
  }

  /** Whether the task would be among the lowest. It need not come after those that were added. */
  @inline
  wouldKeep(task: Task, rank: u64): bool {
    if (rank === WAIT) return false;
    if (this.count < this.limit) return true;
    if (!this.isHeap) this.makeHeap();
    return isWorse(this.base + ENTRY_BYTES, rank, changetype<usize>(task)) !== 0;
  }

  @inline
  addInAnyOrder(task: Task, rank: u64): void {
    if (!this.wouldKeep(task, rank)) return;
    if (this.isHeap) this.sink(ENTRY_BYTES, rank, changetype<usize>(task));
    else put(this.base + ++this.count * ENTRY_BYTES, rank, changetype<usize>(task));
  }

  private makeHeap(): void {
    this.isHeap = true;
    // Stands in for a missing right child, and never beats the left one.
    put(this.base + (this.count + 1) * ENTRY_BYTES, 0, 0);
    for (let node = (this.count >> 1) * ENTRY_BYTES; node > 0; node -= ENTRY_BYTES) {
      this.sink(node, load<u64>(this.base + node), load<usize>(this.base + node, TASK_OFFSET));
    }
  }

  /** Nodes are byte offsets, so a node's left child is at twice its own. */
  private sink(start: i32, rank: u64, task: usize): void {
    const base = this.base;
    const last = this.count * ENTRY_BYTES;
    let node = start;
    while (2 * node <= last) {
      const left = base + 2 * node;
      const isRightWorse = isWorse(left + ENTRY_BYTES, load<u64>(left), load<usize>(left, TASK_OFFSET));
      const child = left + isRightWorse * ENTRY_BYTES;
      if (!isWorse(child, rank, task)) break;
      put(base + node, load<u64>(child), load<usize>(child, TASK_OFFSET));
      node = i32(child - base);
    }
    put(base + node, rank, task);
  }
}

/** 1 or 0. No entry's rank is WAIT, so adding 1 for a lost tie cannot wrap. */
function isWorse(entry: usize, rank: u64, task: usize): i32 {
  return i32(load<u64>(entry) + u64(load<usize>(entry, TASK_OFFSET) > task) > rank);
}

function put(entry: usize, rank: u64, task: usize): void {
  store<u64>(entry, rank);
  store<usize>(entry, task, TASK_OFFSET);
}
