// The policy, with defaults for the callbacks that it leaves out. The compiler is told which file this path stands for.
import * as policy from "../../chosen/rmtp-policy";
import { allowDrops, closeJob } from "./jobs";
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
