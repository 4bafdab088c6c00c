/** Host threads that call one function of this package. */
import { isMainThread } from "node:worker_threads";
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "./package-path.js";

export interface PoolOptions {
  /** The module's path from the top of the sources, such as "bench/sweep/set-runner". */
  readonly module: string;
  /** Its function (item, shared) => result. */
  readonly name: string;
  /** Sent to each thread once, so what its parts share stays shared. */
  readonly shared?: unknown;
  readonly threads: number;
  readonly itemsInFlight?: number;
  readonly youngGenerationMb?: number;
}

/** Items and results are plain data. An idle pool does not keep the process alive. */
export interface Pool<Item, Result> {
  run(item: Item, signal?: AbortSignal): Promise<Result>;
  close(): Promise<void>;
}

/** False on a thread that is itself one of a pool. */
export const MAY_START_THREADS: boolean = isMainThread;

export async function startPool<Item, Result>(options: PoolOptions): Promise<Pool<Item, Result>> {
  const { module, name, shared, threads, itemsInFlight = 1, youngGenerationMb } = options;
  const { Piscina } = await import("piscina");
  const pool = new Piscina<Item, Result>({
    filename: packagePath("dist/support/pool-thread.js"),
    workerData: { module, name, shared },
    // The caller's flags, such as --input-type, need not suit a thread.
    execArgv: [],
    ...{ minThreads: threads, maxThreads: threads, concurrentTasksPerWorker: itemsInFlight },
    resourceLimits: youngGenerationMb === undefined ? {} : { maxYoungGenerationSizeMb: youngGenerationMb },
  });
  return {
    run: (item, signal) => untilAborted(pool.run(item).catch(restoreClass), signal),
    close: () => pool.destroy(),
  };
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
