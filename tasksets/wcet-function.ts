/** C(n): from an input size to cycles and ticks. */

export const WCET_MODELS = ["n", "nlogn", "n2"] as const;
export type WcetModel = (typeof WCET_MODELS)[number];

export const LOG_BASES = ["e", "2", "10"] as const;
export type LogBase = (typeof LOG_BASES)[number];

/** a * growth(n) + b cycles. `log` matters only to "nlogn". */
export interface WcetFunction {
  readonly model: WcetModel;
  readonly a: number;
  readonly b: number;
  readonly log: LogBase;
}

export const PAPER_WCET: WcetFunction = { model: "nlogn", a: 1144, b: 330_606, log: "e" };

const LOGARITHMS = { e: Math.log, 2: Math.log2, 10: Math.log10 } as const;

export function growth(model: WcetModel, log: LogBase, n: number): number {
  if (model === "n") return n;
  if (model === "n2") return n * n;
  return n < 2 ? 0 : n * LOGARITHMS[log](n);
}

export function wcetCycles(wcet: WcetFunction, n: number): number {
  return wcet.a * growth(wcet.model, wcet.log, n) + wcet.b;
}

/** The paper's eq. 12. A job takes at least one tick. */
export function wcetTicks(wcet: number | WcetFunction, n: number, tickCycles: number): number {
  return typeof wcet === "number" ? wcet : Math.max(1, Math.ceil(wcetCycles(wcet, n) / tickCycles));
}

/** The largest n up to `maxSize` with C(n) <= ticks, or -1 if there is none. Needs a >= 0. */
export function largestInputWithin(wcet: WcetFunction, ticks: number, maxSize: number, tickCycles: number): number {
  let [fits, tooLarge] = [-1, maxSize + 1];
  while (tooLarge - fits > 1) {
    const middle = (fits + tooLarge) >> 1;
    if (wcetTicks(wcet, middle, tickCycles) <= ticks) fits = middle;
    else tooLarge = middle;
  }
  return fits;
}
