/**
 * A workload in AssemblyScript: the Adler-32 checksum of n bytes.
 *
 *     rmtp wcet examples/workloads/adler32.ts
 *     rmtp exec examples/workloads/adler32.ts --input README.md --size 1000
 */
import { inputBytes, readInput } from "rmtp";

const CAPACITY_BYTES = 65536;
const MODULUS: u32 = 65521;

// Memory lasts from job to job, so the buffer is made once.
const message = memory.data(CAPACITY_BYTES);
let length = 0;
let checksum: u32 = 0;

export function prepare(n: i32, seed: i32): void {
  assert(n <= CAPACITY_BYTES, "n is at most 65,536");
  length = n;
  if (inputBytes() > 0) {
    assert(readInput(message, n) === n, "the input has fewer than n bytes");
    return;
  }
  let state = <u32>seed;
  for (let index = 0; index < n; index++) {
    state = state * 1664525 + 1013904223;
    store<u8>(message + index, state >> 24);
  }
}

export function run(): void {
  let sum: u32 = 1;
  let sumOfSums: u32 = 0;
  for (let index = 0; index < length; index++) {
    sum = (sum + load<u8>(message + index)) % MODULUS;
    sumOfSums = (sumOfSums + sum) % MODULUS;
  }
  checksum = (sumOfSums << 16) | sum;
}

export function result(): i32 {
  return checksum;
}
