/** After MiBench's qsort_large: sorts n points, each in a 24-byte record, by their distance from the origin. */
import { answer, nextInteger, openInput } from "./lib/input";
import { allocate, mix, startJob } from "./lib/job";
import { quicksort } from "./lib/quicksort";
import { checkSorted, sumOfHashes } from "./lib/records";

/** Three 32-bit coordinates, padding, and the distance as a double. */
const RECORD_BYTES = 24;
const DISTANCE_OFFSET = 16;
/** MiBench's coordinates are uniform over 31 bits. */
const COORDINATE_LIMIT: u32 = 0x80000000;

let records: usize = 0;
let count = 0;
let hashSum: u32 = 0;

function nearerFirst(first: usize, second: usize): i32 {
  const firstDistance = load<f64>(first, DISTANCE_OFFSET);
  const secondDistance = load<f64>(second, DISTANCE_OFFSET);
  return firstDistance > secondDistance ? 1 : firstDistance === secondDistance ? 0 : -1;
}

function hashPoint(record: usize): u32 {
  let hash: u32 = 0;
  for (let offset = 0; offset < RECORD_BYTES; offset += 4) hash = mix(hash, load<u32>(record + offset));
  return hash;
}

function readPoint(record: usize): void {
  let squares = 0.0;
  for (let axis = 0; axis < 3; axis++) {
    const coordinate = nextInteger(COORDINATE_LIMIT);
    store<i32>(record + 4 * axis, coordinate);
    squares += <f64>coordinate * <f64>coordinate;
  }
  store<u32>(record, 0, 12);
  store<f64>(record, sqrt(squares), DISTANCE_OFFSET);
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  count = n;
  records = allocate(n, RECORD_BYTES);
  openInput();
  for (let index = 0; index < n; index++) readPoint(records + index * RECORD_BYTES);
  hashSum = sumOfHashes(records, n, RECORD_BYTES, hashPoint);
}

export function run(): void {
  quicksort(records, count, RECORD_BYTES, nearerFirst);
}

export function result(): i32 {
  answer(records, count * RECORD_BYTES);
  return checkSorted(records, count, RECORD_BYTES, nearerFirst, hashPoint, hashSum);
}
