/** What may run on the other workers while one job is timed. */
import type { Machine } from "../../emulator/machine.js";
import { loadShipped } from "../../toolchain/shipped.js";
import type { Job } from "./job-timer.js";
import { jobOf, type Setup } from "./setup.js";

export const NEIGHBOURS = ["none", "fillers", "copies", "thrashers"] as const;
export type Neighbours = (typeof NEIGHBOURS)[number];

/** What fits a shipped workload's memory. */
const MAX_THRASHED_KIBIBYTES = 6144;

/** The thrasher's n: twice the data cache, so that even one alone misses on every line. */
export function thrashedKibibytes({ dataCacheBytes }: Machine): number {
  return Math.min(MAX_THRASHED_KIBIBYTES, (2 * dataCacheBytes) / 1024);
}

/** Fills every worker but one. "copies" are of the job itself, on other inputs. */
export function neighbourJobs(setup: Setup, kind: Neighbours, n: number): Job[] {
  const others = (make: (index: number) => Job): Job[] =>
    Array.from({ length: setup.machine.hardwareThreads - 2 }, (_, i) => make(i));
  if (kind === "none") return [];
  // No measurement has the repeat -1, so no copy gets the input of a timed job.
  if (kind === "copies") return others((index) => jobOf(setup, n, -1, index));
  const program = loadShipped(kind === "fillers" ? "filler" : "cache-thrasher");
  return others((index) => ({ program, n: thrashedKibibytes(setup.machine), seed: index }));
}
