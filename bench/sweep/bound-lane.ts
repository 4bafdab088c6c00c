/** The bound, as one more policy of a sweep. */
import { IdealEngine } from "../../runtime/scheduling/ideal.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import { finishInTurns } from "../../support/progress.js";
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

let witness: IdealEngine | undefined;

export async function boundCounts(taskSet: TaskSet, run: Run, signal?: AbortSignal): Promise<RunCounts> {
  witness ??= new IdealEngine(await loadPolicy("guarded"));
  const { hi, lo } = await finishInTurns(witness.steps(taskSet, run), signal);
  // A schedule that loses nothing settles it, and takes a thousandth of the time.
  const isLossless = hi.missed === 0 && lo.finished === lo.released;
  const lost = isLossless ? { hi: 0, lo: 0 } : await fewestLostJobs(dueJobs(taskSet, run), taskSet.workers);
  return {
    ...{ hiReleased: hi.released, hiOverran: hi.overran, hiMissed: lost.hi },
    ...{ loReleased: lo.released, loFinished: lo.released - lost.lo, loDropped: lost.lo, loMissed: 0 },
    ...{ exceeded: 0, preemptions: 0, migrations: 0 },
  };
}
