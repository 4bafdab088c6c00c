// The jobs of a large set, kept in order, so that a tick costs what changed in it. It serves a policy that says how long
// a rank lasts. The `candidates` are ranked afresh in each tick: the jobs that ran or changed, and the best of the rest.
// All others wait in `waiting` under a rank that still holds.
import { Ranking, WAIT } from "./ranking";
import { Table } from "./table";
import { now, setNow, Task, taskAt, taskCount, workers } from "./task";
import { ABSENT, Tournament } from "./tournament";

type Rank = (task: Task) => u64;

export let hasQueue = false;
let waiting = changetype<Tournament>(0);
/** By task that waits: the tick from which its rank may differ. */
let expiries = changetype<Tournament>(0);
let candidates = Table.none<Task>();
let candidateCount = 0;
/** By task. */
let isCandidate = Table.none<bool>();

export function createQueue(): void {
  hasQueue = true;
  waiting = new Tournament(taskCount);
  expiries = new Tournament(taskCount);
  candidates = Table.of<Task>(taskCount);
  isCandidate = Table.of<bool>(taskCount);
}

export function giveUpQueue(): void {
  hasQueue = false;
}

/** The task's rank has changed for another reason than a release, a tick that it ran, or the passing of time. */
export function rerank(task: Task): void {
  if (!hasQueue || isCandidate[task.index]) return;
  isCandidate[task.index] = true;
  candidates[candidateCount++] = task;
  waiting.set(task.index, WAIT);
}

export function selectFromQueue(jobs: Ranking, rank: Rank): void {
  for (let place = 0, count = candidateCount; place < count; place++) {
    const task = candidates[place];
    if (task.remaining > 0) jobs.addInAnyOrder(task, rank(task));
  }
  // Needed only if the queue was not prepared, or if a candidate has ended since.
  while (jobs.wouldKeep(taskAt(waiting.lowestIndex), waiting.lowestKey)) {
    const task = taskAt(waiting.lowestIndex);
    if (task.remaining > 0) jobs.addInAnyOrder(task, waiting.lowestKey);
    rerank(task);
  }
}

/** After dispatch: files the jobs that do not run under their rank in `tick`, which is the next. */
export function updateQueue(tick: i32, rank: Rank, rankUntil: (task: Task) => i32): void {
  const current = now;
  setNow(tick);
  let kept = 0;
  for (let place = 0; place < candidateCount; place++) {
    const task = candidates[place];
    if (task.isSelected) candidates[kept++] = task;
    else {
      isCandidate[task.index] = false;
      file(task, rank, rankUntil);
    }
  }
  candidateCount = kept;
  while (expiries.lowestKey <= u64(tick)) file(taskAt(expiries.lowestIndex), rank, rankUntil);
  setNow(current);
}

function file(task: Task, rank: Rank, rankUntil: (task: Task) => i32): void {
  const waits = task.remaining > 0 && !isCandidate[task.index];
  waiting.set(task.index, waits ? rank(task) : WAIT);
  expiries.set(task.index, waits ? u64(max(now + 1, rankUntil(task))) : ABSENT);
}

/** Takes the best waiting jobs out ahead of time, so that the next tick need not touch the queue at all. */
export function shortlist(): void {
  for (let count = 0; count < workers && waiting.lowestKey !== WAIT; ) {
    const task = taskAt(waiting.lowestIndex);
    count += i32(task.remaining > 0);
    rerank(task);
  }
}
