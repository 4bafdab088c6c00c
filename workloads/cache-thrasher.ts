/** The unkindest neighbour: until it is stopped, it dirties one line after another of a buffer of n KiB. */
import { allocate, startJob } from "./lib/job";

/** The smallest line that a machine may have, so that no line is skipped. */
const STRIDE_BYTES: usize = 16;

let buffer: usize = 0;
let bufferEnd: usize = 0;

export function prepare(n: i32, seed: i32): void {
  startJob(n, seed);
  buffer = allocate(n, 1024);
  bufferEnd = buffer + <usize>n * 1024;
}

export function run(): void {
  const end = bufferEnd;
  while (true) {
    for (let address = buffer; address < end; address += STRIDE_BYTES) store<u32>(address, <u32>address);
  }
}

export function result(): i32 {
  return 0;
}
