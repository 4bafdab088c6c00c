/** What every workload needs around its job: memory, random numbers and a checksum. */

const PAGE_BYTES: u64 = 65536;
const ALIGNMENT_BYTES: u64 = 128;
/** Keeps the workloads' own arithmetic on n from overflowing. */
const MAX_N: u32 = 1 << 27;
const TOO_LARGE = "n is too large for the guest's memory; lower n, or raise the memory limit";

let nextFree: u64 = 0;
let randomState: u32 = 0;

/** Frees the last job's memory and seeds the random numbers. */
export function startJob(n: i32, seed: i32): void {
  assert(<u32>n <= MAX_N, TOO_LARGE);
  nextFree = __heap_base;
  randomState = mix(seed, n);
}

/** Memory grows to fit, so that a task with small inputs stays small. The contents are left from earlier jobs. */
export function allocate(count: i32, itemBytes: i32): usize {
  const start = (nextFree + ALIGNMENT_BYTES - 1) & ~(ALIGNMENT_BYTES - 1);
  nextFree = start + <u64>count * <u64>itemBytes;
  const missingPages = <i32>((nextFree + PAGE_BYTES - 1) / PAGE_BYTES) - memory.size();
  if (missingPages > 0) assert(memory.grow(missingPages) >= 0, TOO_LARGE);
  return <usize>start;
}

/** Folds a value into a hash. */
export function mix(hash: u32, value: u32): u32 {
  const product = (hash ^ value) * 0x9e3779b1 + 0x7f4a7c15;
  return product ^ (product >> 15);
}

/** Uniform on [0, limit), for a limit that is 2^31 or far below it. */
export function randomBelow(limit: u32): u32 {
  randomState += 0x6d2b79f5;
  return (mix(mix(randomState, 0), randomState) >> 1) % limit;
}
