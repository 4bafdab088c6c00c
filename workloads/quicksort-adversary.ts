/**
 * Finds an order of n items that is bad for our quicksort, by McIlroy's method: the comparator leaves an item's rank
 * open for as long as it can, and gives what looks like the pivot the lowest rank left. Its output is the ranks.
 */

import { writeOutput } from "rmtp";
import { allocate, mix, startJob } from "./lib/job";
import { quicksort } from "./lib/quicksort";

/** Above every fixed rank. */
const OPEN = i32.MAX_VALUE;

let count = 0;
let ranks: usize = 0;
/** What is sorted: the addresses of the ranks. */
let items: usize = 0;
let nextRank = 0;
let likelyPivot: usize = 0;

function isOpen(item: usize): bool {
  return load<i32>(item) === OPEN;
}

function compareLazily(firstRecord: usize, secondRecord: usize): i32 {
  const first = load<usize>(firstRecord);
  const second = load<usize>(secondRecord);
  if (isOpen(first) && isOpen(second)) store<i32>(first === likelyPivot ? first : second, nextRank++);
  if (isOpen(first)) likelyPivot = first;
  else if (isOpen(second)) likelyPivot = second;
  return load<i32>(first) - load<i32>(second);
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  count = n;
  ranks = allocate(n, 4);
  items = allocate(n, 4);
  nextRank = 0;
  likelyPivot = 0;
  for (let index = 0; index < n; index++) {
    store<i32>(ranks + 4 * index, OPEN);
    store<usize>(items + 4 * index, ranks + 4 * index);
  }
}

export function run(): void {
  quicksort(items, count, 4, compareLazily);
}

export function result(): i32 {
  let checksum: u32 = 0;
  for (let index = 0; index < count; index++) {
    const item = load<usize>(items + 4 * index);
    if (isOpen(item)) store<i32>(item, nextRank++);
    assert(load<i32>(item) === index, "the items are out of order");
    checksum = mix(checksum, <u32>(item - ranks));
  }
  writeOutput(ranks, 4 * count);
  return checksum;
}
