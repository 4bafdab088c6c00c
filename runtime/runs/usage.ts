/** Sums what the jobs of real workloads used, in constant memory. */

import type { TaskSet } from "../../tasksets/task-set.js";
import type { Crash } from "../debug/crash.js";
import type { KernelEvent } from "../scheduling/events.js";
import type { JobExecution } from "./task-context.js";

const MAX_FAULTS_KEPT = 20;

/** The event with which the kernel ends a job, in whatever way. */
export type JobEnding = Extract<KernelEvent, { usedTicks: number }>;

export function isJobEnding(event: KernelEvent): event is JobEnding {
  return "usedTicks" in event;
}

/** A job that was stopped for a trap, a failed check or running past its WCET. */
export interface JobFault {
  readonly task: string;
  readonly job: number;
  readonly tick: number;
  readonly reason: string;
  /** If a fault or a signal stopped it. */
  readonly crash?: Crash;
}

/** Over a task's finished jobs, each of which passed its result's check. */
export interface TaskUsage {
  readonly task: string;
  jobs: number;
  usedCycles: number;
  allowedCycles: number;
  /** The largest share of its allowed cycles that one job used. */
  maxShare: number;
}

function describeExcess({ usedCycles, allowedCycles }: JobExecution): string {
  return `exceeded its WCET: still running after ${usedCycles} cycles, with ${allowedCycles} allowed`;
}

export class UsageTotals {
  /** The first ones; the counts of jobs say how many there were. */
  readonly faults: JobFault[] = [];
  private readonly byTask = new Map<number, TaskUsage>();

  constructor({ tasks }: TaskSet) {
    for (const [index, { name, workload }] of tasks.entries()) {
      if (workload === undefined) continue;
      this.byTask.set(index, { task: name, jobs: 0, usedCycles: 0, allowedCycles: 0, maxShare: 0 });
    }
  }

  get tasks(): TaskUsage[] {
    return [...this.byTask.values()].map((usage) => ({ ...usage }));
  }

  add({ kind, tick }: JobEnding, execution: JobExecution, explain: () => Crash | undefined): void {
    const { task, job, usedCycles, allowedCycles, outcome } = execution;
    const usage = this.byTask.get(task);
    if (usage === undefined) return;
    if (kind === "finish") {
      usage.jobs++;
      usage.usedCycles += usedCycles;
      usage.allowedCycles += allowedCycles;
      usage.maxShare = Math.max(usage.maxShare, usedCycles / allowedCycles);
    } else if ((kind === "exceed" || outcome?.ok === false) && this.faults.length < MAX_FAULTS_KEPT) {
      const reason = outcome?.ok === false ? outcome.reason : describeExcess(execution);
      const crash = explain();
      this.faults.push({ task: usage.task, job, tick, reason, ...(crash && { crash }) });
    }
  }
}
