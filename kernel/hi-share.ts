// For `guarded`, where hi-tasks outnumber the workers: the hi-tasks' claim on each tick. They get as many workers as
// their current weights add up to, for their open subtasks in PD2's order, whatever the lo-tasks need.
import { FRACTION_BITS, fits, Load, Weights } from "./load";
import { Queue, rerank } from "./queue";
import { Ranking, WAIT } from "./ranking";
import { allocate, Table } from "./table";
import { FEW_TASKS, NEVER, now, Task, taskAt, taskCount, workers } from "./task";

/** A hi-job's next subtask. They lie close together, since a tick of a small set scans them with a cold cache. */
@unmanaged
@final
class Subtask {
  rank: u64;
  release: i32;
  task: Task;
}

@unmanaged
@final
class SubtaskOrder {
  @inline
  rank(task: Task): u64 {
    const subtask = subtaskAt(hiPlaces[task.index]);
    return subtask.release <= now ? subtask.rank : WAIT;
  }

  @inline
  rankUntil(task: Task): i32 {
    const release = subtaskAt(hiPlaces[task.index]).release;
    return release > now ? release : NEVER;
  }
}

let subtasks: usize = 0;
/** Only for a large set. */
let queue: Queue | null = null;
let hiCount = 0;
/** By task: the place of its subtask. */
let hiPlaces = Table.none<i32>();
let hiLoad = changetype<Load>(0);
let claimants = changetype<Ranking>(0);
/** By task: the tick after the last one in which it had a claim. */
let claimEnds = Table.none<i32>();
/** The hi-tasks' weights, rounded up to whole workers. */
let wholeShare = 0;
/** Whether the lo-tasks fit, but only with part of the last of those workers. */
let sharesWorker = false;
/** Fluid work less workers claimed so far, within (-1, 0]. */
let balance: i64 = 0;
/** By task: what rounding takes from the balance during its current job. It is given back, so errors never add up. */
let roundingLosses = Table.none<i64>();

function subtaskAt(place: i32): Subtask {
  return changetype<Subtask>(subtasks + place * offsetof<Subtask>());
}

export function startHiShare(): void {
  subtasks = allocate(taskCount * offsetof<Subtask>());
  hiPlaces = Table.of<i32>(taskCount);
  if (taskCount > FEW_TASKS) queue = new Queue();
  hiLoad = new Load(taskCount);
  const loLoad = new Load(taskCount);
  claimants = new Ranking(workers);
  claimEnds = Table.of<i32>(taskCount);
  roundingLosses = Table.of<i64>(taskCount);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    hiLoad.add(task.isHi ? task.loTicks : 0, task.relativeDeadline);
    loLoad.add(task.isHi ? 0 : task.loTicks, task.relativeDeadline);
    if (!task.isHi) continue;
    subtaskAt(hiCount).task = task;
    hiPlaces[index] = hiCount++;
    offerSubtask(task, false);
  }
  roundShareUp();
  sharesWorker = loLoad.exceeds(workers - wholeShare) && fits(Weights.Lo);
}

/** Call it at the release of a hi-job. */
export function reweigh(task: Task): void {
  const isChanged = hiLoad.get(task.index) !== task.budget;
  hiLoad.set(task.index, task.budget);
  if (sharesWorker) {
    balance += roundingLosses[task.index];
    roundingLosses[task.index] = hiLoad.roundingLoss(task.index);
  } else if (isChanged) roundShareUp();
}

function roundShareUp(): void {
  wholeShare = i32(hiLoad.estimate >> FRACTION_BITS);
  while (hiLoad.exceeds(wholeShare)) wholeShare++;
}

/** Call it whenever a hi-job's next subtask changes. */
export function offerSubtask(task: Task, hasOne: bool): void {
  const subtask = subtaskAt(hiPlaces[task.index]);
  subtask.rank = task.subtaskRank;
  subtask.release = hasOne ? task.subtaskRelease : NEVER;
  if (queue) changetype<Queue>(queue).rerank(task);
}

export function prepareClaims(): void {
  const subtaskQueue = queue;
  if (!subtaskQueue) return;
  subtaskQueue.prepare(changetype<SubtaskOrder>(0), min(wholeShare, workers));
  // They are likely to run, and the scheduler fetches the contexts of its own candidates.
  for (let place = 0; place < subtaskQueue.candidateCount; place++) rerank(subtaskQueue.candidates[place]);
}

/** Call it once in every tick. Gives the jobs that have a claim in it. */
export function claimWorkers(): Ranking {
  let share = wholeShare;
  if (sharesWorker) {
    balance += hiLoad.estimate;
    share = -i32(-balance >> FRACTION_BITS);
    balance -= i64(share) << FRACTION_BITS;
  }
  const jobs = claimants;
  const tick = now;
  jobs.clear(max(1, min(share, workers)));
  if (share <= 0) return jobs;
  if (queue) changetype<Queue>(queue).select(changetype<SubtaskOrder>(0), jobs);
  else {
    for (let place = 0, count = hiCount; place < count; place++) {
      const subtask = subtaskAt(place);
      if (subtask.release <= tick) jobs.add(subtask.task, subtask.rank);
    }
  }
  for (let slot = 0; slot < jobs.count; slot++) {
    claimEnds[jobs.taskAt(slot).index] = tick + 1;
    rerank(jobs.taskAt(slot));
  }
  return jobs;
}

export function hasClaim(task: Task): bool {
  return claimEnds[task.index] > now;
}
