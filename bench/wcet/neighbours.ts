/** What may run on the other workers while one job is timed. */
import { loadShipped } from "../guests/shipped.js";
import type { Job } from "./batch.js";
import { jobOf, type Setup } from "./setup.js";

export const NEIGHBOURS = ["none", "fillers", "copies", "thrashers"] as const;
export type Neighbours = (typeof NEIGHBOURS)[number];

/** So large that even one thrasher alone misses on every line. */
const THRASHED_CACHES = 2;
const MAX_THRASHED_KIB = 6144;

/** Fills every worker but one. "copies" are of the job itself, on other inputs. */
export function neighbourJobs(setup: Setup, kind: Neighbours, n: number): Job[] {
  const { hardwareThreads, dataCacheBytes } = setup.machine;
  const others = (make: (index: number) => Job): Job[] =>
    Array.from({ length: hardwareThreads - 2 }, (_, i) => make(i));
  if (kind === "none") return [];
  if (kind === "copies") return others((index) => jobOf(setup, n, -1, index));
  const program = loadShipped(kind === "fillers" ? "filler" : "cache-thrasher");
  const kibibytes = Math.min(MAX_THRASHED_KIB, (THRASHED_CACHES * dataCacheBytes) / 1024);
  return others((index) => ({ program, n: kibibytes, seed: index }));
}
