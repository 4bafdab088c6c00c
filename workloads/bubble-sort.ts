/** The paper's example of A·n² + B: sorts n 32-bit integers into rising order. */
import { answer, nextInteger, openInput } from "./lib/input";
import { allocate, mix, startJob } from "./lib/job";
import { checkSorted, sumOfHashes } from "./lib/records";

let values: usize = 0;
let count = 0;
let hashSum: u32 = 0;

function rising(first: usize, second: usize): i32 {
  return <i32>(load<i32>(first) > load<i32>(second)) - <i32>(load<i32>(first) < load<i32>(second));
}

function hashValue(address: usize): u32 {
  return mix(0, load<u32>(address));
}

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  count = n;
  values = allocate(n, 4);
  openInput();
  for (let index = 0; index < n; index++) store<i32>(values + 4 * index, nextInteger(0x80000000));
  hashSum = sumOfHashes(values, n, 4, hashValue);
}

export function run(): void {
  const first = values;
  for (let last = first + 4 * (count - 1); last > first; last -= 4) {
    for (let address = first; address < last; address += 4) {
      const left = load<i32>(address);
      const right = load<i32>(address, 4);
      if (left > right) {
        store<i32>(address, right);
        store<i32>(address, left, 4);
      }
    }
  }
}

export function result(): i32 {
  answer(values, 4 * count);
  return checkSorted(values, count, 4, rising, hashValue, hashSum);
}
