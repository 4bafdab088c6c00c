import { writeFileSync } from "node:fs";
import { measureWcet } from "../../dist/bench/index.js";
import { Random } from "../../dist/support/random.js";

/** Drawn apart from the values that the search tries, so some lie between those. */
const CHOICES = {
  memoryLatencyCycles: [11, 18, 42, 55, 75, 110],
  busBytesPerCycle: [2, 8],
  dataCacheBytes: [8192, 16384, 65536],
  instructionCacheBytes: [8192, 16384],
  cacheWays: [2, 4],
  cacheLineBytes: [16, 64],
  loadLatencyCycles: [1, 3, 4],
  loadStoreUnits: [2],
  issueWidth: [2, 3],
  fetchWidth: [4],
  windowEntries: [8, 12, 32],
  frontEndCycles: [3, 6, 9],
  predictorEntries: [128, 256],
  multiplyLatencyCycles: [2, 5],
  fpLatencyCycles: [3, 6],
  aluUnits: [2],
};

/** Each of those parameters differs from the default with a chance of one in two. */
export function hiddenMachine(seed) {
  const random = new Random(seed, 77);
  const changed = Object.entries(CHOICES).filter(() => random.fraction() < 0.5);
  return Object.fromEntries(changed.map(([name, values]) => [name, values[random.integer(0, values.length - 1)]]));
}

/** Rows of workload, threads, n and cycles, on 1 and 7 threads. */
export async function measureBoard(machine, sizesByWorkload, repeats) {
  const rows = [];
  for (const [workload, sizes] of Object.entries(sizesByWorkload)) {
    for (const threads of [1, 7]) {
      const { points } = await measureWcet({ workload, threads, sizes, machine, repeats, jobs: 1 });
      rows.push(...points.map(({ n, cycles }) => [workload, threads, n, cycles]));
    }
  }
  return rows;
}

export function writeBoardFile(path, rows) {
  writeFileSync(path, ["workload,threads,n,cycles", ...rows].join("\n"));
}
