/** Calls one function of this package for many items: on host threads or, where those do not pay, on this one. */
import { isMainThread } from "node:worker_threads";
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "./package-path.js";
import { shareThread } from "./progress.js";

export interface PoolOptions {
  /** The module's path from the top of the sources, such as "bench/sweep/set-runner". */
  readonly module: string;
  /** The name under which it exports the function (item, shared) => result. */
  readonly name: string;
  /** What all items need. It is copied to each thread once, and not with each item. */
  readonly shared?: unknown;
  readonly threads: number;
  /** For each thread; 1 by default. */
  readonly itemsInFlight?: number;
  readonly youngGenerationMb?: number;
}

export interface Work<Item, Result, Shared> extends PoolOptions {
  readonly shared: Shared;
  /** The function that `module` and `name` lead to. Only on this thread does it get the signal. */
  readonly run: (item: Item, shared: Shared, signal?: AbortSignal) => Promise<Result>;
}

/** Items and results are plain data. An idle pool does not keep the process alive. */
export interface Pool<Item, Result> {
  /** How many items it takes to keep the pool busy. */
  readonly capacity: number;
  run(item: Item, signal?: AbortSignal): Promise<Result>;
  close(): Promise<void>;
}

/** False on a thread that is itself one of a pool. */
export const MAY_START_THREADS: boolean = isMainThread;

/** Always starts threads, even a single one. */
export async function startPool<Item, Result>(options: PoolOptions): Promise<Pool<Item, Result>> {
  const { module, name, shared, threads, itemsInFlight = 1, youngGenerationMb } = options;
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Item, Result>({
    filename: packagePath("dist/support/pool-thread.js"),
    workerData: { module, name, shared },
    // The caller's flags, such as --input-type, need not suit a thread.
    execArgv: [],
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: itemsInFlight,
    resourceLimits: youngGenerationMb === undefined ? {} : { maxYoungGenerationSizeMb: youngGenerationMb },
  });
  return {
    capacity: threads * itemsInFlight,
    run: (item, signal) => untilAborted(pool.run(item).catch(restoreClass), signal),
    close: () => pool.destroy(),
  };
}

/** Starts threads if several are wanted and allowed. Otherwise this thread does the work. */
export async function openPool<Item, Result, Shared>(work: Work<Item, Result, Shared>): Promise<Pool<Item, Result>> {
  if (work.threads > 1 && MAY_START_THREADS) return startPool(work);
  // One item at a time, so that only one emulator holds memory.
  let queue: Promise<unknown> = Promise.resolve();
  const run = (item: Item, signal?: AbortSignal): Promise<Result> => {
    const result = queue.then(() => shareThread(signal)).then(() => work.run(item, work.shared, signal));
    queue = result;
    return result;
  };
  return { capacity: 1, run, close: () => Promise.resolve() };
}

/** Takes an item only when there is room for it. Results come as they are ready, and the first failure ends all. */
export async function runEach<Item, Result, Shared>(
  work: Work<Item, Result, Shared>,
  items: IterableIterator<Item>,
  onResult: (result: Result, place: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  const pool = await openPool(work);
  let taken = 0;
  const runRest = async (): Promise<void> => {
    for (const item of items) {
      const place = taken++;
      onResult(await pool.run(item, signal), place);
    }
  };
  try {
    await Promise.all(Array.from({ length: pool.capacity }, runRest));
  } finally {
    await pool.close();
  }
}

/** An error loses its class on the way from a thread. */
function restoreClass(error: Error): never {
  throw /^InputError\b/.test(error.stack ?? error.name) ? new InputError(error.message) : error;
}

function untilAborted<Result>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}
