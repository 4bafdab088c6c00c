/** An unkind neighbour: until it is stopped, it dirties one cache line after another of a buffer of n KiB. */
import { allocate, startJob } from "./lib/job";

const LINE_BYTES = 32;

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
    // Unrolled, so that the thread's window holds many misses at once.
    for (let address = buffer; address < end; address += 4 * LINE_BYTES) {
      store<usize>(address, address);
      store<usize>(address, address, LINE_BYTES);
      store<usize>(address, address, 2 * LINE_BYTES);
      store<usize>(address, address, 3 * LINE_BYTES);
    }
  }
}

export function result(): i32 {
  return 0;
}
