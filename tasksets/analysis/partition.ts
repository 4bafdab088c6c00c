/** Assigns tasks to workers, the heaviest first, so that each worker passes a test. */
import { pinTasks, type Task, type TaskSet } from "../task-set.js";
import { timingIn } from "./timing.js";

export const PARTITION_METHODS = ["first-fit", "worst-fit"] as const;
export type PartitionMethod = (typeof PARTITION_METHODS)[number];

export interface Partition {
  readonly taskSet: TaskSet;
  /** The tasks that fit nowhere. Each is on the least loaded worker, so that the set can still be run. */
  readonly misfits: readonly string[];
}

interface Bin {
  readonly worker: number;
  /** Indexes of tasks. */
  readonly members: number[];
  /** The sums of C(h)/T and of C(l)/T. */
  hiLoad: number;
  loLoad: number;
}

/** A task that has a `worker` stays there. `fits` is given one worker's tasks, in their listed order. */
export function partition(
  taskSet: TaskSet,
  method: PartitionMethod,
  tickCycles: number,
  fits: (tasks: readonly Task[]) => boolean,
): Partition {
  const { tasks } = taskSet;
  const loads = tasks.map(timingIn(tasks, tickCycles)).map(({ loTicks, hiTicks, period }) => ({
    hiLoad: hiTicks / period,
    loLoad: loTicks / period,
  }));
  const bins = Array.from(
    { length: taskSet.workers },
    (_, index): Bin => ({ worker: index + 1, members: [], hiLoad: 0, loLoad: 0 }),
  );
  const workers: number[] = [];
  const place = (index: number, bin: Bin): void => {
    bin.members.push(index);
    bin.hiLoad += loads[index].hiLoad;
    bin.loLoad += loads[index].loLoad;
    workers[index] = bin.worker;
  };
  const hasRoom = ({ members }: Bin, index: number): boolean =>
    fits([...members, index].sort((a, b) => a - b).map((member) => tasks[member]));

  const free: number[] = [];
  for (const [index, { worker }] of tasks.entries()) {
    if (worker === undefined) free.push(index);
    else place(index, bins[worker - 1]);
  }
  const misfits: number[] = [];
  for (const index of free.sort((a, b) => loads[b].hiLoad - loads[a].hiLoad)) {
    const candidates = method === "first-fit" ? bins : bins.toSorted((a, b) => a.hiLoad - b.hiLoad);
    const bin = candidates.find((candidate) => hasRoom(candidate, index));
    if (bin) place(index, bin);
    else misfits.push(index);
  }
  // Misfits come last, so that they keep no other task from a worker. They go by C(l), which jobs usually take.
  for (const index of misfits.toSorted((a, b) => loads[b].loLoad - loads[a].loLoad)) {
    const lightest = bins.reduce((least, bin) => (bin.loLoad < least.loLoad ? bin : least));
    place(index, lightest);
  }
  return {
    taskSet: { ...taskSet, tasks: pinTasks(tasks, workers) },
    misfits: misfits.map((index) => tasks[index].name),
  };
}
