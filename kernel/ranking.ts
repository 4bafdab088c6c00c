import { Table } from "./table";
import { Task } from "./task";

/** The rank of a job that is not to run in this tick. */
export const WAIT: u64 = u64.MAX_VALUE;

/** Picks the tasks of lowest rank, in O(n log limit). Equal ranks go to the task that was added first. */
@unmanaged
@final
export class Ranking {
  count: i32 = 0;
  tasks: Table<Task>;
  private ranks: Table<u64>;
  /** A max-heap of the lowest ranks seen. */
  private heap: Table<u64>;

  constructor(capacity: i32) {
    this.tasks = Table.of<Task>(capacity);
    this.ranks = Table.of<u64>(capacity);
    this.heap = Table.of<u64>(capacity);
  }

  @inline
  add(task: Task, rank: u64): void {
    const count = this.count;
    this.tasks[count] = task;
    this.ranks[count] = rank;
    this.count = count + i32(rank !== WAIT);
  }

  /** Leaves at most `limit` tasks, in the order in which they were added. `limit` is at least 1. */
  keepBest(limit: i32): void {
    const count = this.count;
    if (count <= limit) return;
    const tasks = this.tasks;
    const ranks = this.ranks;
    const heap = this.heap;
    heap[limit] = 0;
    for (let node = limit - 1; node >= 0; node--) inline.always(siftDown(heap, limit, node, ranks[node]));
    for (let index = limit; index < count; index++) inline.always(siftDown(heap, limit, 0, min(ranks[index], heap[0])));
    const cutoff = heap[0];
    let tiesLeft = 0;
    for (let node = 0; node < limit; node++) tiesLeft += i32(heap[node] === cutoff);
    let kept = 0;
    for (let index = 0; index < count; index++) {
      const rank = ranks[index];
      const isKeptTie = i32(rank === cutoff) & i32(tiesLeft > 0);
      tasks[kept] = tasks[index];
      kept += i32(rank < cutoff) | isKeptTie;
      tiesLeft -= isKeptTie;
    }
    this.count = limit;
  }
}

/** Always goes down to a leaf: ranks are too mixed for a branch on them to be predicted. */
function siftDown(heap: Table<u64>, size: i32, start: i32, rank: u64): void {
  let node = start;
  let sinking = rank;
  // The entry past the end is 0, so a missing right child never wins.
  for (let child = 2 * node + 1; child < size; child = 2 * node + 1) {
    const left = heap[child];
    const right = heap[child + 1];
    const larger = max(left, right);
    heap[node] = max(larger, sinking);
    sinking = min(larger, sinking);
    node = child + i32(right > left);
  }
  heap[node] = sinking;
}
