/** Times contestants side by side. */
import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { packagePath } from "../../support/package-path.js";

export const COMMAND_PATH = packagePath("dist/cli/rmtp.cjs");

export function runNode(args: readonly string[]): SpawnSyncReturns<string> {
  // Node would parse these certificates at each start.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  return spawnSync(process.execPath, args, { env, encoding: "utf8", maxBuffer: Number.POSITIVE_INFINITY });
}

export interface RaceOptions {
  readonly turns: number;
  /** By processor time, of all threads and of child processes, in place of the wall clock. For a busy host. */
  readonly cpuTime?: boolean;
}

/** Linux counts children's time in hundredths of a second, in these fields after the command's name. */
const CHILD_TIME_FIELDS = [13, 14];
const TICKS_PER_SECOND = 100;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  const status = readFileSync("/proc/self/stat", "utf8");
  const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return CHILD_TIME_FIELDS.reduce(
    (sum, field) => sum + Number(fields[field]) / TICKS_PER_SECOND,
    (user + system) / 1e6,
  );
}

/** The fastest of several turns, which the contestants take one after another so that they share the host's noise. */
export function fastestSeconds(contestants: readonly (() => void)[], { turns, cpuTime }: RaceOptions): number[] {
  const nowSeconds = cpuTime ? cpuSeconds : (): number => performance.now() / 1000;
  const fastest = contestants.map(() => Number.POSITIVE_INFINITY);
  for (let turn = 0; turn < turns; turn++) {
    for (const [at, run] of contestants.entries()) {
      const startSeconds = nowSeconds();
      run();
      fastest[at] = Math.min(fastest[at], nowSeconds() - startSeconds);
    }
  }
  return fastest;
}
