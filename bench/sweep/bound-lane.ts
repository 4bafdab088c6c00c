/** The bound, as one more policy of a sweep. */
import { inputStream } from "../../tasksets/inputs.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { wcetTicks } from "../../tasksets/wcet-function.js";
import { type BoundJob, fewestLostJobs } from "./bound.js";
import type { RunCounts } from "./totals.js";

interface Run {
  readonly ticks: number;
  readonly seed: number;
  readonly tickCycles: number;
}

/** The jobs of a generated set that are due within the run. Later ones are left out, which can only lower the bound. */
export function dueJobs({ tasks }: TaskSet, { ticks, seed, tickCycles }: Run): BoundJob[] {
  return tasks.flatMap((task, index) => {
    const nextSize = inputStream(task, seed, index);
    const jobs: BoundJob[] = [];
    for (let releaseTick = task.offset; releaseTick + task.deadline <= ticks; releaseTick += task.period) {
      const budget = wcetTicks(task.wcet, Math.max(nextSize(), task.loLimit), tickCycles);
      jobs.push({
        releaseTick,
        deadlineTick: releaseTick + task.deadline,
        ticks: budget,
        isHi: task.criticality === "hi",
      });
    }
    return jobs;
  });
}

/** `witness` is a real schedule of the same set. If it loses nothing, no linear program needs to be solved. */
export async function boundCounts(taskSet: TaskSet, run: Run, witness: RunCounts): Promise<RunCounts> {
  const isLossless = witness.hiMissed === 0 && witness.loFinished === witness.loReleased;
  const lost = isLossless ? { hi: 0, lo: 0 } : await fewestLostJobs(dueJobs(taskSet, run), taskSet.workers);
  return {
    ...witness,
    hiMissed: lost.hi,
    loFinished: witness.loReleased - lost.lo,
    loDropped: lost.lo,
    loMissed: 0,
    exceeded: 0,
    preemptions: 0,
    migrations: 0,
  };
}
