/** What the measurements know of the shipped workloads. Of a user's program they know nothing. */
import type { WcetModel } from "../../tasksets/wcet-function.js";

export interface NumberFormat {
  /** How many numbers make one of the n items. */
  readonly perItem: number;
  readonly min: number;
  readonly max: number;
  /** Only the items' order matters, so a file of words serves too. */
  readonly takesWords?: boolean;
}

export interface WorkloadTraits {
  /** The order of its algorithm. */
  readonly model: WcetModel;
  readonly items: "words" | NumberFormat;
  readonly sizes?: readonly number[];
  /** The item that ends at place `rank` of `n` once sorted. Unkind inputs are built from these. */
  readonly itemOfRank?: (rank: number, n: number) => string;
  readonly usesQuicksort?: boolean;
}

export const PAPER_SIZES: readonly number[] = Array.from({ length: 20 }, (_, index) => 50 * (index + 1));
export const ENDLESS_WORKLOADS: readonly string[] = ["filler", "cache-thrasher"];

const INT32 = { min: -(2 ** 31), max: 2 ** 31 - 1 } as const;
const LETTERS = "abcdefghijklmnopqrstuvwxyz";
const WORD_LETTERS = 5;

/** qsort sorts downwards. The words are spread evenly from zzzzz to aaaaa, so that common prefixes stay short. */
function wordOfRank(rank: number, n: number): string {
  const digits = Math.floor(((n - 1 - rank) * LETTERS.length ** WORD_LETTERS) / n).toString(LETTERS.length);
  return digits.padStart(WORD_LETTERS, "0").replace(/./g, (digit) => LETTERS[Number.parseInt(digit, LETTERS.length)]);
}

const TRAITS = new Map<string, WorkloadTraits>(
  Object.entries({
    qsort: { model: "nlogn", items: "words", itemOfRank: wordOfRank, usesQuicksort: true },
    "qsort-whole": { model: "nlogn", items: "words", itemOfRank: wordOfRank, usesQuicksort: true },
    "qsort-large": {
      model: "nlogn",
      items: { perItem: 3, ...INT32 },
      itemOfRank: (rank) => `${rank} 0 0`,
      usesQuicksort: true,
    },
    "bubble-sort": { model: "n2", items: { perItem: 1, ...INT32, takesWords: true }, itemOfRank: String },
    "image-filter": {
      model: "n",
      items: { perItem: 1, min: 0, max: 255 },
      itemOfRank: (rank, n) => String(Math.floor((256 * rank) / n)),
    },
    "shortest-paths": { model: "nlogn", items: { perItem: 12, ...INT32, min: 0 } },
    // Its time rises in steps. A bound must hold at the start of each, just past a power of two.
    fft: { model: "nlogn", items: { perItem: 1, ...INT32 }, sizes: [17, 33, 65, 129, 257, 513, 1025] },
  } satisfies Record<string, WorkloadTraits>),
);

export function workloadTraits(nameOrPath: string): WorkloadTraits | undefined {
  return TRAITS.get(nameOrPath);
}
