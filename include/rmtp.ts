/** What an AssemblyScript workload may import, as "rmtp". It exports prepare(n, seed), run() and result(). */

/** The size of the mailbox data that came with this job; 0 if there is none. */
export declare function inputBytes(): i32;

/** Copies the mailbox data, or as much as fits, and gives the number of bytes copied. */
export declare function readInput(address: usize, capacityBytes: i32): i32;

/** Appends to the job's output. */
export declare function writeOutput(address: usize, lengthBytes: i32): void;

/** The value of the task's `reads[index]` at the job's release; 0 if the job has no such input. */
export function readSignal(index: i32): f64 {
  // Room for the 1000 signals that a task may read. Only a workload that calls this function has it.
  const values = memory.data(8000);
  const lengthBytes = 8 * (index + 1);
  if (u32(index) >= 1000 || readInput(values, lengthBytes) < lengthBytes) return 0;
  return load<f64>(values + 8 * index);
}

/** Gives the next of the task's `writes` its value. Call it once for each, in order. */
export function writeSignal(value: f64): void {
  const bytes = memory.data(8);
  store<f64>(bytes, value);
  writeOutput(bytes, 8);
}

/** For a job with nothing to prepare or check: `export { prepare, result } from "rmtp"`. */
export function prepare(_n: i32, _seed: i32): void {}

export function result(): i32 {
  return 0;
}
