/** A trace's jobs in words and as rows. */

import type { JobRecord, Trace } from "../../runtime/runs/trace.js";
import type { TaskSet } from "../../tasksets/task-set.js";

/** Why a job was lost, in one line; empty for any other job. */
export function explainLoss(job: JobRecord, { tasks }: TaskSet): string {
  const { cause, outcome, execution } = job;
  if (job.lateOutcome === "finished")
    return `finished ${(job.endTick ?? 0) - job.deadlineTick} ticks after its deadline`;
  if (job.lateOutcome === "unfinished") return "passed its deadline, and was still unfinished at the end of the run";
  if (cause !== undefined) {
    const lacking = cause.shortfall > 0 ? `, ${cause.shortfall} still lacking after all drops` : "";
    const slots = `slots needed ${cause.slotsNeeded}, freed ${cause.slotsFreed}${lacking}`;
    return `for the overrun of ${tasks[cause.task].name} job ${cause.job}: ${slots}`;
  }
  if (outcome === "missed" && !job.lateOutcome)
    return `had run ${job.usedTicks} of its ${job.budgetTicks} ticks by the deadline`;
  if ((job.lateOutcome ?? outcome) === "exceeded")
    return `still running after the ${job.budgetTicks} ticks of its WCET`;
  return execution?.outcome?.ok === false ? execution.outcome.reason : "";
}

/** From arrival to finish; undefined for a job that did not finish. */
export function responseTicks({ outcome, lateOutcome, endTick, arrivalTick }: JobRecord): number | undefined {
  return (lateOutcome ?? outcome) === "finished" && endTick !== undefined ? endTick - arrivalTick : undefined;
}

function countMigrations({ slices }: JobRecord): number {
  return slices.filter((slice, index) => index > 0 && slice.thread !== slices[index - 1].thread).length;
}

/** One row for each job. A cell that does not apply is undefined. */
export function jobRow(job: JobRecord, taskSet: TaskSet, trace: Trace): Record<string, string | number | undefined> {
  const { name, criticality } = taskSet.tasks[job.task];
  const { cause, execution, endTick, releaseTick, arrivalTick } = job;
  const response = responseTicks(job);
  return {
    task: name,
    job: job.job,
    criticality,
    n: job.n,
    outcome: job.outcome,
    releaseTick,
    deadlineTick: job.deadlineTick,
    startTick: job.slices[0]?.startTick,
    endTick,
    responseTicks: response,
    budgetTicks: job.budgetTicks,
    usedTicks: job.usedTicks,
    overrunTicks: job.overrun?.extraTicks,
    preemptions: job.preemptions,
    migrations: countMigrations(job),
    responseCycles:
      response !== undefined && execution ? execution.cycle - arrivalTick * trace.periodCycles : undefined,
    allowedCycles: execution?.allowedCycles,
    usedCycles: execution?.usedCycles,
    instructions: execution?.instructions,
    result: execution?.outcome?.ok ? execution.outcome.result : undefined,
    causeTask: cause && taskSet.tasks[cause.task].name,
    causeJob: cause?.job,
    slotsNeeded: cause?.slotsNeeded,
    slotsFreed: cause?.slotsFreed,
    shortfall: cause?.shortfall,
    reason: explainLoss(job, taskSet),
    arrivalTick,
  };
}
