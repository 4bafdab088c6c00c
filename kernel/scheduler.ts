// The tick loop. On the emulator the host calls `run`; the ideal engine calls `advance` and `finish` itself.

import { checkDeadline, reportWaitingJobs } from "./agenda";
import { releaseDueJobs } from "./calendar";
import { hasLastingRanks, isEventDriven, quietTicks, rank, rankUntil, shed } from "./callbacks";
import { chargeJobs, dispatch, placePinnedJobs } from "./dispatch";
import { dueTicks, hasAgenda, nextDueTick, setDueTick, setNextDueTick, setOpenTick } from "./due";
import { Phase } from "./events";
import { emit, waitTick } from "./hardware";
import { stopJob } from "./jobs";
import { addPinnedJobs, hasPins, offerJob } from "./pins";
import { hasQueue, rerank, selectFromQueue, shortlist, updateQueue } from "./queue";
import { Ranking } from "./ranking";
import { Signal } from "./signals";
import { NEVER, now, setNow, taskAt, taskCount, workers } from "./task";

let isIdeal = false;
let ranking = changetype<Ranking>(0);
/** The first tick that has not been scheduled. */
let nextTick = 0;
let isPrepared = false;

export function createScheduler(ideal: bool): void {
  ranking = new Ranking(workers);
  isIdeal = ideal;
}

export function run(ticks: i32): void {
  advance(ticks);
  finish();
}

/** At boot, once the first inputs are there: all of tick 0 but its dispatch. */
export function prepareFirstTick(): void {
  releaseDueJobs();
  shed();
  selectJobs(ranking);
  isPrepared = true;
}

/** Schedules the ticks before `endTick`. */
export function advance(endTick: i32): void {
  let tick = nextTick;
  while (tick < endTick) {
    beginTick(tick);
    if (isPrepared) isPrepared = false;
    else decide();
    enter(Phase.Dispatch);
    if (hasPins) placePinnedJobs(ranking);
    dispatch(ranking);
    tick += isEventDriven() && isIdeal ? skipQuietTicks(endTick) : 1;
    if (hasLastingRanks() && hasQueue) prepare(tick);
    enter(Phase.Idle);
  }
  nextTick = tick;
}

/** Settles the jobs that are due at the end, and stops the workers. */
export function finish(): void {
  beginTick(nextTick);
  chargeJobs(ranking);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    checkDeadline(task);
    stopJob(task, Signal.Preempt);
    if (hasAgenda) reportWaitingJobs(task);
  }
}

function beginTick(tick: i32): void {
  // The timer keeps the ticks that a late kernel has missed, so it works through them.
  waitTick();
  setNow(tick);
  emit(Signal.Tick, tick);
}

function decide(): void {
  enter(Phase.Release);
  if (hasAgenda) setOpenTick(now);
  chargeJobs(ranking);
  releaseDueJobs();
  enter(Phase.FindDrop);
  shed();
  enter(Phase.Selection);
  selectJobs(ranking);
}

/** No job waits for this, as thread 0 would otherwise be idle. */
function prepare(tick: i32): void {
  enter(Phase.Preparation);
  updateQueue(tick, rank, rankUntil);
  if (!isIdeal) shortlist();
}

function enter(phase: Phase): void {
  if (!isIdeal) emit(Signal.Phase, phase);
}

function selectJobs(jobs: Ranking): void {
  jobs.clear(workers);
  if (hasLastingRanks() && hasQueue) {
    selectFromQueue(jobs, rank);
    return;
  }
  const mayBePinned = hasPins;
  for (let index = 0, count = taskCount; index < count; index++) {
    const task = taskAt(index);
    if (task.remaining === 0) continue;
    const place = rank(task);
    if (mayBePinned) offerJob(task, place);
    else jobs.add(task, place);
  }
  if (mayBePinned) addPinnedJobs(jobs);
}

/** Gives the ticks until the selection can next change, and charges all but the last of them to the running jobs. */
function skipQuietTicks(endTick: i32): i32 {
  let ticks = min(nextDueTick, endTick) - now;
  for (let slot = 0; slot < ranking.count; slot++) {
    const task = ranking.taskAt(slot);
    ticks = min(ticks, min(task.remaining, quietTicks(task)));
  }
  if (ticks <= 1) return 1;
  for (let slot = 0; slot < ranking.count; slot++) ranking.taskAt(slot).remaining -= ticks - 1;
  return ticks;
}

/** Moves the origin of time as far forward as the oldest job allows, so that a run can outlast 32 bits. Gives how far. */
export function rebase(): i32 {
  let ticks = now;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.remaining > 0) ticks = min(ticks, task.deadline);
    if (!task.isSporadic) ticks = min(ticks, task.nextRelease + task.relativeDeadline);
  }
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    task.deadline = max(0, task.deadline - ticks);
    if (!task.isSporadic) task.nextRelease -= ticks;
    if (dueTicks[index] !== NEVER) dueTicks[index] -= ticks;
    if (hasAgenda) setDueTick(index, dueTicks[index]);
    rerank(task);
  }
  if (!hasAgenda) setNextDueTick(nextDueTick - ticks);
  setNow(now - ticks);
  nextTick -= ticks;
  return ticks;
}
