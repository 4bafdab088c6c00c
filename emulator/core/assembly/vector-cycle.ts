/**
 * The pipeline's inner loop mostly takes the later of two cycles, and has more values than the host has registers. In a
 * vector register that is one host instruction in place of three. Only lane 0 counts.
 */
export type VectorCycle = v128;

export function later(first: VectorCycle, second: VectorCycle): VectorCycle {
  return i32x4.max_s(first, second);
}

export function after(cycle: VectorCycle): VectorCycle {
  return i32x4.add(cycle, i32x4.splat(1));
}

export function toVector(cycle: i32): VectorCycle {
  return i32x4.splat(cycle);
}

export function fromVector(cycle: VectorCycle): i32 {
  return i32x4.extract_lane(cycle, 0);
}
