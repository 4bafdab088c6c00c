/** Assigns tasks to workers, the heaviest first, so that each worker passes a test. */
import { leastGap, type Task, type TaskSet, wcetsOf } from "../task-set.js";

export const PARTITION_METHODS = ["first-fit", "worst-fit"] as const;
export type PartitionMethod = (typeof PARTITION_METHODS)[number];

export interface Partition {
  readonly taskSet: TaskSet;
  /** The tasks that fit nowhere. Each is on the least loaded worker, so that the set can still be run. */
  readonly misfits: readonly string[];
}

/** A task that has a `worker` stays there. `fits` is given one worker's tasks, in their listed order. */
export function partition(
  taskSet: TaskSet,
  method: PartitionMethod,
  tickCycles: number,
  fits: (tasks: readonly Task[]) => boolean,
): Partition {
  const { tasks } = taskSet;
  const utilizations = tasks.map((task) => wcetsOf(task, tickCycles).hiTicks / leastGap(task, tasks));
  const bins = Array.from({ length: taskSet.workers }, (_, index) => ({
    worker: index + 1,
    load: 0,
    members: [] as number[],
  }));
  const workers = tasks.map(({ worker }) => worker);
  const place = (index: number, bin: (typeof bins)[number]): void => {
    bin.members.push(index);
    bin.load += utilizations[index];
    workers[index] = bin.worker;
  };
  for (const [index, { worker }] of tasks.entries()) if (worker !== undefined) place(index, bins[worker - 1]);
  const misfits: number[] = [];
  const free = [...tasks.keys()].filter((index) => workers[index] === undefined);
  for (const index of free.sort((a, b) => utilizations[b] - utilizations[a])) {
    const candidates = method === "first-fit" ? bins : bins.toSorted((a, b) => a.load - b.load);
    const bin = candidates.find(({ members }) =>
      fits([...members, index].sort((a, b) => a - b).map((member) => tasks[member])),
    );
    if (bin) place(index, bin);
    else misfits.push(index);
  }
  // Last, so that they keep no other task from a worker; and by C(l), since that is what jobs usually take.
  const usual = tasks.map((task) => wcetsOf(task, tickCycles).loTicks / leastGap(task, tasks));
  const usualLoad = ({ members }: (typeof bins)[number]): number =>
    members.reduce((sum, member) => sum + usual[member], 0);
  for (const index of misfits.toSorted((a, b) => usual[b] - usual[a]))
    place(
      index,
      bins.reduce((lightest, bin) => (usualLoad(bin) < usualLoad(lightest) ? bin : lightest)),
    );
  return {
    taskSet: { ...taskSet, tasks: tasks.map((task, index) => ({ ...task, worker: workers[index] })) },
    misfits: misfits.map((index) => tasks[index].name),
  };
}
