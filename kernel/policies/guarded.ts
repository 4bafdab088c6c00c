// PD2 with early release, a guard that keeps hi-jobs on time, and drops that wait until the workers fall behind.
// docs/guarded.md has the argument.
import { areFunctionsTooSmall, beginJob, extend, noteUsage, Stage, stageOf, startExcess } from "rmtp/excess";
import { claimWorkers, hasClaim, offerSubtask, prepareClaims, reweigh, startHiShare } from "rmtp/hi-share";
import {
  fits,
  NEVER,
  nextWindow,
  now,
  pd2RankUntil,
  rerank,
  startWindows,
  Task,
  taskAt,
  taskCount,
  Weights,
  workers,
} from "rmtp/policy";
import {
  countUrgentJobs,
  dropForBacklog,
  dropJobsWithoutWorker,
  hasOverrun,
  noteEnd,
  noteOverrun,
  noteRelease,
  noteSlot,
  refreshSums,
  setUrgentTick,
  startShedding,
  urgentTickOf,
} from "rmtp/shedding";

export { threadPriority } from "rmtp/excess";

/** Above the 62 bits of a subtask's rank, which is its deadline above 31 bits of tie-breaks. */
const TIER: u64 = u64(1) << 62;
const DEADLINE_SHIFT: u64 = 31;
/** These two classes go by the job's deadline, and fit into gaps that subtasks' ranks leave between the tiers. */
const RESERVE: u64 = TIER;
const BACKGROUND: u64 = u64.MAX_VALUE - (u64(1) << 32);

let hiOutnumberWorkers = false;
/** As it was when the jobs were last ranked. */
let wereFunctionsTooSmall = false;

export function start(): bool {
  let hiTasks = 0;
  for (let index = 0; index < taskCount; index++) hiTasks += i32(taskAt(index).isHi);
  hiOutnumberWorkers = hiTasks > workers;
  if (hiOutnumberWorkers) startHiShare();
  startShedding();
  startExcess();
  return fits(Weights.Lo) && fits(Weights.Hi);
}

export function onRelease(task: Task): void {
  startWindows(task, task.budget);
  noteRelease(task, beginJob(task));
  if (task.budget > task.loTicks) overrun(task);
  if (hiOutnumberWorkers && task.isHi) reweigh(task);
  update(task);
}

export function onSlot(task: Task): void {
  inline.always(noteSlot(task));
  if (stageOf(task) !== Stage.InBudget) return;
  inline.always(nextWindow(task));
  inline.always(update(task));
}

export function onBudgetUsed(task: Task): i32 {
  const ticks = extend(task);
  overrun(task);
  update(task);
  return ticks;
}

export function onEnd(task: Task): void {
  noteEnd(task);
  noteUsage(task);
  if (hiOutnumberWorkers && task.isHi) offerSubtask(task, false);
}

/** Until the first overrun the functions are trusted, and every lo-job finishes. From then on hi-jobs keep a reserve. */
function overrun(task: Task): void {
  const isFirst = !hasOverrun();
  noteOverrun(task);
  if (isFirst) updateWorkloads();
}

function updateWorkloads(): void {
  wereFunctionsTooSmall = areFunctionsTooSmall;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.isTimed || task.remaining === 0) continue;
    update(task);
    rerank(task);
  }
}

function update(task: Task): void {
  setUrgentTick(task, urgentTick(task));
  if (hiOutnumberWorkers && task.isHi) offerSubtask(task, stageOf(task) === Stage.InBudget);
}

/** From this tick on the job must run in every one. */
function urgentTick(task: Task): i32 {
  const lastStart = task.deadline - task.remaining;
  if (task.isTimed) return lastStart;
  const stage = stageOf(task);
  if (stage !== Stage.InBudget) return task.isHi && stage === Stage.Extended ? 0 : NEVER;
  // Enough for twice its budget.
  return task.isHi && hasOverrun() ? lastStart - task.budget : lastStart;
}

export function shed(): void {
  if (areFunctionsTooSmall !== wereFunctionsTooSmall) updateWorkloads();
  let claimsWithSlack = 0;
  if (hiOutnumberWorkers) {
    const claimants = claimWorkers();
    for (let slot = 0; slot < claimants.count; slot++)
      claimsWithSlack += i32(urgentTickOf(claimants.taskAt(slot)) > now);
  }
  if (!hasOverrun()) return;
  // A backlog can wait a tick, and releases pile up on even ones.
  if (now & 1) dropForBacklog();
  const urgentJobs = countUrgentJobs() + claimsWithSlack;
  if (urgentJobs > workers) dropJobsWithoutWorker(urgentJobs - workers);
}

export function prepareTick(): void {
  if (hiOutnumberWorkers) prepareClaims();
  refreshSums();
}

export function rank(task: Task): u64 {
  const stage = stageOf(task);
  if (stage === Stage.Background) return BACKGROUND + task.deadline;
  if (stage === Stage.PastLimit) return 2 * TIER + task.deadline;
  if (stage === Stage.Extended)
    return task.isHi ? RESERVE + task.deadline : 2 * TIER + (u64(task.deadline) << DEADLINE_SHIFT);
  const hasNoSlack = task.remaining >= task.deadline - now;
  if (hasNoSlack || (hiOutnumberWorkers && hasClaim(task))) return task.subtaskRank + (task.isHi ? 0 : TIER);
  if (!task.isTimed && urgentTickOf(task) <= now) return RESERVE + task.deadline;
  // The hi-tasks have had their share, so the lo-tasks' open subtasks come next.
  const yields = hiOutnumberWorkers && (task.isHi || task.subtaskRelease > now);
  return task.subtaskRank + (yields ? 3 : 2) * TIER;
}

export function rankUntil(task: Task): i32 {
  if (hiOutnumberWorkers && hasClaim(task)) return now;
  const urgent = urgentTickOf(task) > now ? urgentTickOf(task) : task.deadline - task.remaining;
  return min(task.isHi ? NEVER : pd2RankUntil(task), urgent > now ? urgent : NEVER);
}
