// The calendar of many tasks, or of sporadic releases, jitter, deadlines past the period and late jobs that go on.
// A task has one job at a time. Those that wait behind it take no memory here: a periodic task's follow from
// `nextRelease`, and the release device holds the others.

import { abortJob, onRelease } from "./callbacks";
import { agenda, makeDue, nextDueTick, setDueTick, setOpenTick } from "./due";
import { report } from "./events";
import { inputSize, nextRequest, takeRequest } from "./hardware";
import { announceJob, closeJob, releaseJob } from "./jobs";
import { rerank } from "./queue";
import { Signal } from "./signals";
import { contextOf, NEVER, now, Task, taskAt } from "./task";
import { budgetFor } from "./wcet";

let usesDevice = false;

export function useReleaseDevice(): void {
  usesDevice = true;
}

export function serveAgenda(): void {
  for (collectRequests(); nextDueTick <= now; ) {
    const index = agenda.lowestIndex;
    const task = taskAt(index);
    setDueTick(index, serve(task));
    // A job that takes no time may release another task's at once.
    if (task.loTicks === 0) collectRequests();
  }
  setOpenTick(now + 1);
}

function collectRequests(): void {
  if (!usesDevice) return;
  for (let context = nextRequest(now); context > 0; context = nextRequest(now)) {
    const task = taskAt(context - 1);
    task.requests++;
    makeDue(task);
  }
}

/** Gives the tick at which the task is next due, unless its job ends or a request comes before that. */
function serve(task: Task): i32 {
  while (true) {
    checkDeadline(task);
    if (task.remaining > 0) return task.isLate ? NEVER : task.deadline;
    if (!hasArrival(task, now)) return task.isSporadic ? NEVER : task.nextRelease;
    task.isLate = false;
    releaseJob(task, takeArrival(task) + task.relativeDeadline, true);
    if (task.budget > 0) onRelease(task);
    else closeJob(task, Signal.Finish);
    rerank(task);
  }
}

export function checkDeadline(task: Task): void {
  if (task.remaining === 0 || task.deadline > now || task.isLate) return;
  if (task.continuesLate) {
    task.isLate = true;
    report(Signal.Late, task, 0);
  } else abortJob(task);
}

function hasArrival(task: Task, tick: i32): bool {
  return task.isSporadic ? task.requests > 0 : task.nextRelease <= tick;
}

/** Gives the tick at which the oldest waiting job arrived. */
function takeArrival(task: Task): i32 {
  if (task.isSporadic) {
    task.requests--;
    return now - takeRequest(contextOf(task), now);
  }
  task.nextRelease += task.period;
  return task.nextRelease - task.period;
}

/** At the end of a run: the jobs that never had their turn are released too, and may have missed already. */
export function reportWaitingJobs(task: Task): void {
  while (hasArrival(task, now - 1)) {
    const arrival = takeArrival(task);
    const size = inputSize(contextOf(task));
    announceJob(task, size, budgetFor(task, size), now - arrival);
    if (arrival + task.relativeDeadline <= now) report(Signal.Late, task, 0);
  }
}
