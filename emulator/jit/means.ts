import { Cycle } from "../memory/slice.js";

/** The mean of some measurements. */
export class Mean {
  private sum = 0;
  count = 0;

  add(value: number, weight = 1): void {
    this.sum += value * weight;
    this.count += weight;
  }

  get value(): number {
    return this.sum / this.count;
  }
}

/** Words of memory that each hold a mean of cycles, in `Cycle.Parts`, for compiled code to read. */
export class MeanWords {
  private readonly means = new Map<number, Mean>();

  constructor(private readonly words: Int32Array) {}

  samplesAt(address: number): number {
    return this.means.get(address)?.count ?? 0;
  }

  add(address: number, cycles: number, weight = 1): void {
    const mean = this.means.get(address) ?? new Mean();
    this.means.set(address, mean);
    mean.add(cycles, weight);
    this.words[address / 4] = Math.round(mean.value * Cycle.Parts);
  }
}
