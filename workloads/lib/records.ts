/** The self-check of the sorting workloads: the records end in order, and are the ones that they began with. */
import { mix } from "./job";
import { Comparator } from "./quicksort";

type RecordHash = (record: usize) => u32;

/** The same for every order of the records. */
export function sumOfHashes(start: usize, count: i32, size: usize, hash: RecordHash): u32 {
  let sum: u32 = 0;
  for (let index = 0; index < count; index++) sum += hash(start + index * size);
  return sum;
}

/** Returns a checksum that depends on the order. */
export function checkSorted(
  start: usize,
  count: i32,
  size: usize,
  compare: Comparator,
  hash: RecordHash,
  sumBefore: u32,
): u32 {
  let sum: u32 = 0;
  let checksum: u32 = 0;
  for (let index = 0; index < count; index++) {
    const record = start + index * size;
    assert(index === 0 || compare(record - size, record) <= 0, "the records are out of order");
    const recordHash = hash(record);
    sum += recordHash;
    checksum = mix(checksum, recordHash);
  }
  assert(sum === sumBefore, "a record was lost or changed");
  return checksum;
}
