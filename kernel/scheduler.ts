// The tick loop. On the emulator the host calls `run`; the ideal engine calls `advance` and `finish` itself.

import { checkDeadline, reportWaitingJobs } from "./agenda";
import { releaseDueJobs } from "./calendar";
import {
  hasLastingRanks,
  hasPreparation,
  isEventDriven,
  PolicyOrder,
  prepare,
  quietTicks,
  rank,
  shed,
} from "./callbacks";
import { chargeJobs, dispatch, placePinnedJobs } from "./dispatch";
import { dueTicks, hasAgenda, nextDueTick, setDueTick, setNextDueTick, setOpenTick } from "./due";
import { Phase } from "./events";
import { CONTEXT_CACHE, emit, swapThread, waitTick } from "./hardware";
import { stopJob } from "./jobs";
import { addPinnedJobs, hasPins, offerJob } from "./pins";
import { prefetchTasks } from "./prefetch";
import { hasQueue, readyJobs, rerank } from "./queue";
import { Ranking } from "./ranking";
import { Signal } from "./signals";
import { contextOf, NEVER, now, setNow, taskAt, taskCount, workers } from "./task";
import { isWorthWarming, waitToWarmData, warmData } from "./warm-up";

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

/** At boot, once the first inputs are there: the releases and drops of tick 0. */
export function prepareFirstTick(): void {
  releaseDueJobs();
  shed();
  if (hasLastingRanks() && hasQueue) prepareQueue();
  isPrepared = true;
}

/** Schedules the ticks before `endTick`. */
export function advance(endTick: i32): void {
  let tick = nextTick;
  while (tick < endTick) {
    beginTick(tick);
    if (!isIdeal) prefetchTasks(ranking);
    if (isPrepared) isPrepared = false;
    else updateJobs();
    enter(Phase.Selection);
    selectJobs(ranking);
    enter(Phase.Dispatch);
    if (hasPins) placePinnedJobs(ranking);
    dispatch(ranking);
    tick += isEventDriven() && isIdeal ? skipQuietTicks(endTick) : 1;
    if (hasPreparation() || (hasLastingRanks() && hasQueue)) prepareTick(tick);
    enter(Phase.Idle);
    if (!isIdeal && tick < endTick && isWorthWarming(tick)) warmUp();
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

function updateJobs(): void {
  enter(Phase.Release);
  if (hasAgenda) setOpenTick(now);
  chargeJobs(ranking);
  releaseDueJobs();
  enter(Phase.FindDrop);
  shed();
}

/** No job waits for this, as thread 0 would otherwise be idle. */
function prepareTick(tick: i32): void {
  enter(Phase.Preparation);
  const current = now;
  setNow(tick);
  const usesQueue = hasLastingRanks() && hasQueue;
  if (usesQueue) prepareQueue();
  prepare();
  if (usesQueue && !isIdeal) fetchContexts();
  setNow(current);
}

/** Wakes shortly before the timer. */
function warmUp(): void {
  waitToWarmData();
  enter(Phase.Preparation);
  warmData();
  enter(Phase.Idle);
}

function prepareQueue(): void {
  readyJobs.prepare(changetype<PolicyOrder>(0), isIdeal ? 0 : workers);
}

/** The contexts of a large set outnumber the context cache, and one from memory takes far longer to swap in. */
function fetchContexts(): void {
  for (let place = 0; place < readyJobs.candidateCount; place++) {
    const task = readyJobs.candidates[place];
    if (!task.isSelected && task.remaining > 0) swapThread(CONTEXT_CACHE, contextOf(task));
  }
}

function enter(phase: Phase): void {
  if (!isIdeal) emit(Signal.Phase, phase);
}

function selectJobs(jobs: Ranking): void {
  jobs.clear(workers);
  if (hasLastingRanks() && hasQueue) {
    readyJobs.select(changetype<PolicyOrder>(0), jobs);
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
