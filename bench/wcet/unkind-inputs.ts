/** Inputs that a random draw almost never gives. */
import { shippedWasm } from "../../toolchain/shipped.js";
import type { WorkloadTraits } from "./catalogue.js";

export type Pattern = "sorted" | "reversed" | "equal" | "adversary";

interface AdversaryExports {
  readonly memory: WebAssembly.Memory;
  prepare(n: number, seed: number): void;
  run(): void;
  result(): number;
}

/** Only the ranks matter here, not the time, so the host runs the adversary itself. */
function adversaryRanks(n: number): number[] {
  let ranks: number[] = [];
  const writeOutput = (address: number): void => {
    ranks = [...new Int32Array(guest.memory.buffer, address, n)];
  };
  const abort = (): never => {
    throw new Error(`the quicksort adversary failed for n = ${n}`);
  };
  const module = new WebAssembly.Module(shippedWasm("quicksort-adversary") as BufferSource);
  const instance = new WebAssembly.Instance(module, { env: { abort }, rmtp: { writeOutput } });
  const guest = instance.exports as unknown as AdversaryExports;
  guest.prepare(n, 0);
  guest.run();
  guest.result();
  return ranks;
}

function patternRanks(pattern: Pattern, n: number): number[] {
  if (pattern === "adversary") return adversaryRanks(n);
  return Array.from({ length: n }, (_, place) => ({ sorted: place, reversed: n - 1 - place, equal: 0 })[pattern]);
}

export function patternsFor(traits: WorkloadTraits | undefined): Pattern[] {
  if (traits?.itemOfRank === undefined) return [];
  return traits.usesQuicksort ? ["sorted", "reversed", "equal", "adversary"] : ["sorted", "reversed", "equal"];
}

/** Mailbox data for a workload that has this pattern. */
export function patternData(traits: WorkloadTraits | undefined, pattern: Pattern, n: number): Uint8Array {
  const items = patternRanks(pattern, n).map((rank) => traits?.itemOfRank?.(rank, n));
  return Buffer.from(items.join("\n"));
}
