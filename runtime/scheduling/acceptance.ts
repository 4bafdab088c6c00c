/** A policy's acceptance test: an analysis where there is one, and otherwise the kernel's own `start`. */
import {
  ANALYSED_POLICIES,
  analyse,
  type Group,
  groupsOf,
  NO_TEST,
  type Verdict,
} from "../../tasksets/analysis/analyse.js";
import type { Task, TaskSet } from "../../tasksets/task-set.js";
import { IdealEngine } from "./ideal.js";
import type { Policy } from "./policies.js";
import { traitsOf } from "./policy-traits.js";

export class Acceptance {
  private engine?: IdealEngine;

  constructor(
    private readonly policy: Policy,
    private readonly tickCycles: number,
  ) {}

  judge(taskSet: TaskSet): Verdict {
    const groups = groupsOf(taskSet);
    if (this.policy.isShipped) return groups ? this.judgeGroups(groups, taskSet.tasks) : NO_TEST;
    // A user's test sees the whole set. It may know nothing of partitions, so each worker of one is put to it as well.
    const parts = groups && groups[0].workers < taskSet.workers ? groups : [];
    const verdict = this.judgeGroups(parts, taskSet.tasks);
    return { ...verdict, accepted: verdict.accepted && this.kernelAccepts(taskSet) };
  }

  /** Whether these tasks of the set can share one worker. */
  fitsOneWorker(tasks: readonly Task[], all: readonly Task[]): boolean {
    return this.judgeGroups([{ tasks, workers: 1 }], all).accepted;
  }

  private judgeGroups(groups: readonly Group[], all: readonly Task[]): Verdict {
    const { policy, tickCycles } = this;
    if (ANALYSED_POLICIES.includes(policy.name)) return analyse(policy.name, groups, all, tickCycles);
    const unpinned = groups.map(({ tasks, workers }) => ({ workers, tasks: tasks.map(({ worker, ...task }) => task) }));
    return {
      accepted: unpinned.every((group) => this.kernelAccepts(group)),
      test: traitsOf(policy).test + (groups.length > 1 ? " on each worker" : ""),
      isExact: false,
      bounds: new Map(),
    };
  }

  private kernelAccepts(taskSet: TaskSet): boolean {
    this.engine ??= new IdealEngine(this.policy);
    return this.engine.accepts(taskSet, this.tickCycles);
  }
}
