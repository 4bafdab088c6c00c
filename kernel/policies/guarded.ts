// PD2 with early release, a guard that keeps hi-jobs on time, and drops that wait until the workers fall behind.
// docs/guarded.md has the argument.
import { claimWorkers, hasClaim, reweigh, startHiShare } from "rmtp/hi-share";
import { fits, now, startWindows, Task, taskAt, taskCount, Weights, workers } from "rmtp/policy";
import { dropForBacklog, dropJobsWithoutWorker, hasOverrun, noteRelease, startShedding } from "rmtp/shedding";

export { onSlot } from "./pd2";

/** Above the 62 bits of a subtask's rank. */
const TIER: u64 = u64(1) << 62;

let hiOutnumberWorkers = false;

export function start(): bool {
  let hiTasks = 0;
  for (let index = 0; index < taskCount; index++) hiTasks += i32(taskAt(index).isHi);
  hiOutnumberWorkers = hiTasks > workers;
  if (hiOutnumberWorkers) startHiShare();
  startShedding();
  return fits(Weights.Lo) && fits(Weights.Hi);
}

export function onRelease(task: Task): void {
  startWindows(task, task.budget);
  noteRelease(task);
  if (hiOutnumberWorkers && task.isHi) reweigh(task);
}

export function shed(): void {
  if (hiOutnumberWorkers) claimWorkers();
  if (!hasOverrun()) return;
  // A backlog can wait a tick, and releases pile up on even ones.
  if (now & 1) dropForBacklog();
  let urgentJobs = 0;
  for (let index = 0, count = taskCount; index < count; index++) urgentJobs += i32(isUrgent(taskAt(index)));
  if (urgentJobs > workers) dropJobsWithoutWorker(urgentJobs - workers);
}

/** The job must run in this tick: it has no slack, or it is a hi-job with a claim. */
function isUrgent(task: Task): bool {
  if (hiOutnumberWorkers && hasClaim(task)) return true;
  return task.remaining >= max(1, task.deadline - now);
}

export function rank(task: Task): u64 {
  if (isUrgent(task)) return task.subtaskRank + (task.isHi ? 0 : TIER);
  // The hi-tasks have had their share, so the lo-tasks' open subtasks come next.
  const yields = hiOutnumberWorkers && (task.isHi || task.subtaskRelease > now);
  return task.subtaskRank + (yields ? 3 : 2) * TIER;
}
