/** Runs the board's measurements on emulated machines, on the host's cores. */
import type { Machine } from "../../emulator/machine.js";
import { hostThreads } from "../../support/host.js";
import { openPool } from "../../support/pool.js";
import type { HostOptions } from "../../support/threads.js";
import { type Batch, runSeries } from "../wcet/batch.js";

/** One of the rig's batches, on another machine, and perhaps cut short. */
export interface Order {
  readonly batch: number;
  readonly machine: Machine;
  readonly cutAtCycles?: number;
}

export interface JobCost {
  readonly cycles: number;
  readonly instructions: number;
}

export async function runOrder({ batch, ...changes }: Order, batches: readonly Batch[]): Promise<JobCost[]> {
  const jobs = await runSeries([{ ...batches[batch], ...changes }]);
  return jobs.map(({ cycles, instructions }) => ({ cycles, instructions }));
}

export interface Rig {
  run(order: Order): Promise<JobCost[]>;
  close(): Promise<void>;
}

export async function startRig(batches: readonly Batch[], { jobs, signal }: HostOptions): Promise<Rig> {
  const pool = await openPool({
    module: "bench/calibrate/rig",
    name: "runOrder",
    run: runOrder,
    shared: batches,
    threads: hostThreads(jobs),
  });
  return { run: (order) => pool.run(order, signal), close: pool.close };
}
