/** Runs the board's measurements on emulated machines, on the host's cores. */
import type { Machine } from "../../emulator/machine.js";
import { hostThreads } from "../../support/host.js";
import { MAY_START_THREADS, type Pool, startPool } from "../../support/pool.js";
import { shareThread } from "../../support/progress.js";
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
  const threads = hostThreads(jobs);
  if (threads > 1 && MAY_START_THREADS) {
    const options = { module: "bench/calibrate/rig", name: "runOrder", shared: batches, threads, itemsInFlight: 1 };
    const pool: Pool<Order, JobCost[]> = await startPool(options);
    return { run: (order) => pool.run(order, signal), close: () => pool.close() };
  }
  // One at a time, so that only one emulator holds memory.
  let last: Promise<JobCost[]> = Promise.resolve([]);
  const run = (order: Order): Promise<JobCost[]> => {
    last = last.then(() => shareThread(signal)).then(() => runOrder(order, batches));
    return last;
  };
  return { run, close: () => Promise.resolve() };
}
