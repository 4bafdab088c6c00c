/** Measures the user's own build of MiBench's qsort_small, from `main` to its return. */
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { INPUT_PLACEHOLDER } from "../../runtime/calls/arguments.js";
import { Random } from "../../support/random.js";
import { measureWcet, type WcetOptions, type WcetResult } from "../wcet/wcet.js";

const MIBENCH_INPUT = "input_small.dat";
const WORDS = 1000;
/** As many distinct words as MiBench's input has, and about as long. */
const VOCABULARY = { words: 345, leastLetters: 2, mostLetters: 7 } as const;

function seededWords(seed: number): string {
  const random = new Random(seed);
  const letter = (): string => random.integer(10, 35).toString(36);
  const word = (): string =>
    Array.from({ length: random.integer(VOCABULARY.leastLetters, VOCABULARY.mostLetters) }, letter).join("");
  const words = Array.from({ length: VOCABULARY.words }, word);
  return Array.from({ length: WORDS }, () => `${words[random.integer(0, words.length - 1)]}\n`).join("");
}

/** Without `input` it takes MiBench's file from beside the program, and failing that seeded words. */
export async function measureOwnBuild(program: string, options: WcetOptions & { seed: number }): Promise<WcetResult> {
  const measure = (input: string): Promise<WcetResult> =>
    measureWcet({ ...options, workload: program, args: [INPUT_PLACEHOLDER], input, model: "nlogn" });
  const beside = join(dirname(program), MIBENCH_INPUT);
  if (options.input || existsSync(beside)) return measure(options.input || beside);
  const folder = mkdtempSync(join(tmpdir(), "rmtp-"));
  try {
    writeFileSync(join(folder, MIBENCH_INPUT), seededWords(options.seed));
    const result = await measure(join(folder, MIBENCH_INPUT));
    const warning = `${program} sorted seeded words; --input gives it MiBench's ${MIBENCH_INPUT}`;
    return { ...result, settings: { ...result.settings, input: null }, warnings: [...result.warnings, warning] };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
