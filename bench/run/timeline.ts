/** From a run's trace to the data of its timeline. */
import type { RunResult } from "../../runtime/runs/run.js";
import { isLost, type JobRecord, lossTick, type Trace } from "../../runtime/runs/trace.js";
import { PHASES } from "../../runtime/scheduling/protocol.js";
import { type TaskSet, wcetsOf } from "../../tasksets/task-set.js";
import type { Timeline, TimelineJob, TimelineSpans } from "../report/timeline.js";
import { explainLoss, responseTicks } from "./job-table.js";
import { runTitle } from "./summary.js";

function timelineJobs(jobs: readonly JobRecord[], taskSet: TaskSet): TimelineJob[] {
  const overruns = new Map(
    jobs.flatMap(({ task, job, overrun }, place) => (overrun ? [[`${task} ${job}`, place]] : [])),
  );
  return jobs.map((record) => {
    const { cause, execution, slices, lateOutcome, ...job } = record;
    const response = responseTicks(record);
    return {
      ...job,
      ...(response !== undefined && { responseTicks: response }),
      ...(isLost(record) && { loss: { tick: lossTick(record), reason: explainLoss(record, taskSet) } }),
      ...(cause && { cause: overruns.get(`${cause.task} ${cause.job}`) }),
      ...(execution && { usedCycles: execution.usedCycles, instructions: execution.instructions }),
    };
  });
}

function timelineSpans({ jobs, kernelSpans }: Trace): TimelineSpans {
  const spans = kernelSpans.map(({ startCycle, endCycle, phase }) => ({
    startCycle,
    endCycle,
    thread: 0,
    owner: PHASES.indexOf(phase),
  }));
  for (const [owner, { slices }] of jobs.entries()) {
    for (const { startCycle, endCycle, thread } of slices) spans.push({ startCycle, endCycle, thread, owner });
  }
  spans.sort((a, b) => a.startCycle - b.startCycle || a.endCycle - b.endCycle);
  return {
    startCycle: spans.map((span) => span.startCycle),
    endCycle: spans.map((span) => span.endCycle),
    thread: spans.map((span) => span.thread),
    owner: spans.map((span) => span.owner),
  };
}

export function timelineOf(result: RunResult, trace: Trace): Timeline {
  const { taskSet } = result.settings;
  return {
    title: runTitle(result),
    ticks: trace.ticks,
    periodCycles: trace.periodCycles,
    workers: taskSet.workers,
    tasks: taskSet.tasks.map((task) => ({
      name: task.name,
      criticality: task.criticality,
      loTicks: wcetsOf(task, result.machine.tickCycles).loTicks,
    })),
    jobs: timelineJobs(trace.jobs, taskSet),
    spans: timelineSpans(trace),
  };
}
