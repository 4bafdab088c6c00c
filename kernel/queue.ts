// The jobs of a large set, kept in order, so that a tick costs what changed in it.
import { Ranking, WAIT } from "./ranking";
import { Table } from "./table";
import { now, Task, taskAt, taskCount } from "./task";
import { ABSENT, Tournament } from "./tournament";

/**
 * The `candidates` are ranked afresh in each tick: the jobs that ran or changed, and the best of the rest. All others
 * are in `waiting` under a rank that still holds. An `Order` is a class with the methods `rank(task)` and
 * `rankUntil(task)`; unlike a function that is passed as a value, it costs no indirect call.
 */
@unmanaged
@final
export class Queue {
  candidateCount: i32 = 0;
  candidates: Table<Task> = Table.of<Task>(taskCount);
  /** By task. */
  private isCandidate: Table<bool> = Table.of<bool>(taskCount);
  /** The lowest rank in `waiting`, kept here so that most ticks leave the tournament's cache lines alone. */
  private bestWaitingRank: u64 = WAIT;
  private waiting: Tournament = new Tournament(taskCount);
  /** By task that waits: the tick from which its rank may differ. */
  private expiries: Tournament = new Tournament(taskCount);

  /** The task's entry in `waiting` stays until `prepare`, and is passed over if it comes up before. */
  @inline
  rerank(task: Task): void {
    if (this.isCandidate[task.index]) return;
    this.isCandidate[task.index] = true;
    this.candidates[this.candidateCount++] = task;
  }

  select<Order>(order: Order, jobs: Ranking): void {
    const candidates = this.candidates;
    for (let place = 0, count = this.candidateCount; place < count; place++) {
      const task = candidates[place];
      if (task.remaining > 0) jobs.addInAnyOrder(task, order.rank(task));
    }
    // Needed only if a candidate has ended or fallen behind since `prepare`.
    while (jobs.mayKeep(this.bestWaitingRank)) {
      const task = taskAt(this.waiting.lowestIndex);
      if (!this.isCandidate[task.index] && task.remaining > 0) {
        if (!jobs.wouldKeep(task, this.bestWaitingRank)) return;
        jobs.addInAnyOrder(task, this.bestWaitingRank);
      }
      this.takeOut(task);
    }
  }

  /**
   * Between two ticks, with `now` at the second: files the jobs that do not run, and then takes out the best
   * `shortlisted` of all that wait, so that the tick need not touch the tournaments.
   */
  prepare<Order>(order: Order, shortlisted: i32): void {
    let kept = 0;
    for (let place = 0; place < this.candidateCount; place++) {
      const task = this.candidates[place];
      this.isCandidate[task.index] = task.isSelected;
      if (task.isSelected) this.candidates[kept++] = task;
      this.file(order, task);
    }
    this.candidateCount = kept;
    while (this.expiries.lowestKey <= u64(now)) this.file(order, taskAt(this.expiries.lowestIndex));
    this.bestWaitingRank = this.waiting.lowestKey;
    for (let count = 0; count < shortlisted && this.bestWaitingRank !== WAIT; ) {
      const task = taskAt(this.waiting.lowestIndex);
      count += i32(task.remaining > 0);
      this.takeOut(task);
    }
  }

  private file<Order>(order: Order, task: Task): void {
    const waits = task.remaining > 0 && !this.isCandidate[task.index];
    this.waiting.set(task.index, waits ? order.rank(task) : WAIT);
    this.expiries.set(task.index, waits ? u64(max(now + 1, order.rankUntil(task))) : ABSENT);
  }

  private takeOut(task: Task): void {
    this.rerank(task);
    this.waiting.set(task.index, WAIT);
    this.bestWaitingRank = this.waiting.lowestKey;
  }
}

/** The scheduler's own queue. It has one for a policy that says how long a rank lasts. */
export let readyJobs = changetype<Queue>(0);
export let hasQueue = false;

export function createQueue(): void {
  hasQueue = true;
  readyJobs = new Queue();
}

export function giveUpQueue(): void {
  hasQueue = false;
}

/** The task's rank has changed for another reason than a release, a tick that it ran, or the passing of time. */
export function rerank(task: Task): void {
  if (hasQueue) readyJobs.rerank(task);
}
