// Jobs that may run on one worker only. The best job of each worker competes for the workers with the unpinned jobs,
// which make way for it. With every task pinned, that is a partition.
import { giveUpQueue } from "./queue";
import { Ranking, WAIT } from "./ranking";
import { Table } from "./table";
import { Task, taskCount, workers } from "./task";

export let hasPins = false;

/** This tick's jobs in their listed order, with their ranks. */
let offers = Table.none<Task>();
let offerRanks = Table.none<u64>();
let offerCount = 0;
/** By worker: its best offer, counted from 1, or 0. */
let bestOffers = Table.none<i32>();

export function createPins(): void {
  offers = Table.of<Task>(taskCount);
  offerRanks = Table.of<u64>(taskCount);
  bestOffers = Table.of<i32>(workers + 1);
}

/** From the next selection on, the task's jobs run only on that worker; 0 frees them. */
export function pin(task: Task, worker: i32): void {
  task.worker = worker;
  if (worker === 0) return;
  hasPins = true;
  giveUpQueue();
}

export function offerJob(task: Task, rank: u64): void {
  if (rank === WAIT) return;
  const best = bestOffers[task.worker];
  if (task.worker > 0 && best > 0 && offerRanks[best - 1] <= rank) return;
  offers[offerCount] = task;
  offerRanks[offerCount] = rank;
  bestOffers[task.worker] = ++offerCount;
}

export function addPinnedJobs(jobs: Ranking): void {
  for (let offer = 0; offer < offerCount; offer++) {
    const task = offers[offer];
    if (task.worker > 0 && bestOffers[task.worker] !== offer + 1) continue;
    bestOffers[task.worker] = 0;
    jobs.add(task, offerRanks[offer]);
  }
  offerCount = 0;
}
