import type { TaskSet } from "../../tasksets/task-set.js";

/** A task's jobs that were due within the run. Responses are ticks from arrival to finish; null if none finished. */
export interface TaskResponses {
  readonly name: string;
  readonly jobs: number;
  readonly missed: number;
  /** Jobs, due or not, that were still waiting for their turn at the end. */
  readonly waiting: number;
  readonly leastResponse: number | null;
  readonly meanResponse: number | null;
  readonly worstResponse: number | null;
  /** The worst response less the least. */
  readonly responseJitter: number | null;
}

/** Sums for each task, in constant memory. */
export class Responses {
  private readonly sums;

  constructor({ tasks }: TaskSet) {
    this.sums = tasks.map(({ name }) => ({
      name,
      jobs: 0,
      missed: 0,
      waiting: 0,
      ends: 0,
      least: Infinity,
      total: 0,
      worst: 0,
    }));
  }

  addJob(task: number): void {
    this.sums[task].jobs++;
  }

  addMisses(task: number, count: number): void {
    this.sums[task].missed += count;
  }

  addWaiting(task: number): void {
    this.sums[task].waiting++;
  }

  addResponse(task: number, ticks: number): void {
    const sums = this.sums[task];
    sums.ends++;
    sums.total += ticks;
    sums.least = Math.min(sums.least, ticks);
    sums.worst = Math.max(sums.worst, ticks);
  }

  byTask(): TaskResponses[] {
    return this.sums.map(({ ends, least, total, worst, ...counts }) => {
      const [leastResponse, meanResponse, worstResponse, responseJitter] = [
        least,
        total / ends,
        worst,
        worst - least,
      ].map((ticks) => (ends > 0 ? ticks : null));
      return { ...counts, leastResponse, meanResponse, worstResponse, responseJitter };
    });
  }
}
