import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** A 32-bit seed for one of many streams, such as (seed, set, task). Neighbouring paths give unrelated seeds. */
export function deriveSeed(...path: readonly number[]): number {
  let hash = 0;
  for (const part of path) {
    hash = Math.imul(hash ^ part, 0x9e3779b1) + 0x7f4a7c15;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return hash;
}

export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(...seedPath: readonly number[]) {
    this.generator = xoroshiro128plus(deriveSeed(...seedPath));
  }

  /** Uniform on [min, max], both ends included. */
  integer(min: number, max: number): number {
    return uniformInt(this.generator, min, max);
  }

  /** Uniform on [0, 1). */
  fraction(): number {
    return uniformFloat64(this.generator);
  }

  /** By the Box-Muller transform. */
  normal(mean: number, sd: number): number {
    return mean + sd * Math.sqrt(-2 * Math.log(1 - this.fraction())) * Math.cos(2 * Math.PI * this.fraction());
  }
}
