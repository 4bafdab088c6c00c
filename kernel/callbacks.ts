// The policy, with defaults for the callbacks that it leaves out. The compiler is told which file this path stands for.
import * as policy from "../../chosen/rmtp-policy";
import { allowDrops, closeJob, stopJob } from "./jobs";
import { fits, Weights } from "./load";
import { Signal } from "./signals";
import { Task } from "./task";

export function start(): bool {
  if (isDefined(policy.start)) return policy.start();
  return fits(Weights.Lo);
}

export function onRelease(task: Task): void {
  if (isDefined(policy.onRelease)) policy.onRelease(task);
}

export function onSlot(task: Task): void {
  if (isDefined(policy.onSlot)) inline.always(policy.onSlot(task));
}

/** Closes a stopped job and tells the policy. */
export function endJob(task: Task, outcome: Signal): void {
  closeJob(task, outcome);
  if (isDefined(policy.onEnd)) policy.onEnd(task);
}

/** For a job that is unfinished at its deadline. */
export function abortJob(task: Task): void {
  endJob(task, stopJob(task, Signal.Miss));
}

export function shed(): void {
  if (isDefined(policy.shed)) {
    allowDrops(true);
    policy.shed();
    allowDrops(false);
  }
}

export function rank(task: Task): u64 {
  if (!isDefined(policy.rank)) ERROR("a policy must export the function rank(task: Task): u64");
  return policy.rank(task);
}

/**
 * How many ticks a running job can go on before the policy needs `onSlot` for it. A policy that answers promises that
 * nothing else changes between releases and ends, and that it keeps no tick in a variable of its own.
 */
export function quietTicks(task: Task): i32 {
  if (isDefined(policy.quietTicks)) return policy.quietTicks(task);
  return 1;
}

export function isEventDriven(): bool {
  return isDefined(policy.quietTicks);
}

export function rankUntil(task: Task): i32 {
  if (isDefined(policy.rankUntil)) return policy.rankUntil(task);
  return 0;
}

/** The policy's order, for a queue. */
@unmanaged
@final
export class PolicyOrder {
  @inline
  rank(task: Task): u64 {
    return inline.always(rank(task));
  }

  @inline
  rankUntil(task: Task): i32 {
    return rankUntil(task);
  }
}

/** After dispatch, with `now` at the next tick. No job waits for it. */
export function prepare(): void {
  if (isDefined(policy.prepareTick)) policy.prepareTick();
}

export function hasPreparation(): bool {
  return isDefined(policy.prepareTick);
}

export function hasLastingRanks(): bool {
  return isDefined(policy.rankUntil);
}

/** Further ticks for a workload that is still running at the end of its budget. */
export function onBudgetUsed(task: Task): i32 {
  if (isDefined(policy.onBudgetUsed)) return policy.onBudgetUsed(task);
  return 0;
}

export function threadPriority(task: Task): i32 {
  if (isDefined(policy.threadPriority)) return policy.threadPriority(task);
  return 0;
}

export function setsThreadPriorities(): bool {
  return isDefined(policy.threadPriority);
}

export function extendsBudgets(): bool {
  return isDefined(policy.onBudgetUsed);
}
