import type { Surroundings } from "./surroundings.js";

/** In nanoseconds. */
export const SECOND = 1_000_000_000n;

/** A guest's time, in nanoseconds from 0. Sleeping moves it on, and takes no cycles. */
export class Clocks {
  readonly resolution: bigint;
  private slept = 0n;

  constructor(private readonly surroundings: Pick<Surroundings, "clockHz" | "cycle">) {
    this.resolution = BigInt(Math.ceil(1e9 / surroundings.clockHz));
  }

  /** On the processor, so without sleep. */
  running(): bigint {
    return BigInt(Math.round(this.surroundings.cycle() * (1e9 / this.surroundings.clockHz)));
  }

  now(): bigint {
    return this.running() + this.slept;
  }

  /** For so long, or until that time. */
  sleep(time: bigint, isAbsolute = false): void {
    const length = isAbsolute ? time - this.now() : time;
    if (length > 0n) this.slept += length;
  }
}
