/** The world behind the release port: it makes a request at each release that is not periodic. */
import type { ReleasePort } from "../../emulator/devices/release-port.js";
import { InputError } from "../../emulator/input-error.js";
import { SIGNAL_BITS, SIGNAL_MASK, Signal } from "../../kernel/signals.js";
import { quote } from "../../support/quote.js";
import { arrivalTick, isSporadic, releaseDelay } from "../../tasksets/releases.js";
import { indexOfTask, LIMITS, type Task, type TaskSet } from "../../tasksets/task-set.js";
import type { EventSink } from "./protocol.js";

export function backlogError({ name }: Task): InputError {
  return new InputError(
    `task ${quote(name)}: more than the limit of ${LIMITS.backlog} of its jobs are waiting, so its backlog grows ` +
      'without end; lower the load, run fewer --ticks, or set onMiss to "abort"',
  );
}

/** Goes through a task's releases in order. A job is never released before the one ahead of it. */
export class ReleaseCursor {
  job = -1;
  tick = 0;

  constructor(
    private readonly task: Task,
    readonly index: number,
    private readonly seed: number,
  ) {
    this.advance();
  }

  advance(): void {
    const { task, seed, index } = this;
    this.job++;
    this.tick = Math.max(this.tick, arrivalTick(task, this.job) + releaseDelay(task, seed, index, this.job));
  }
}

export class ReleaseDevice implements ReleasePort, EventSink {
  /** Of the next request that is not caused by a job. */
  nextTick = 0;
  /** Whether it must see the kernel's events. */
  readonly hasFollowers: boolean;
  private readonly tasks: readonly Task[];
  private readonly cursors: readonly ReleaseCursor[];
  /** By task: the tasks that come after it; and the jobs that the kernel has taken. */
  private readonly followers: number[][];
  private readonly takenJobs: number[];
  /** By task that comes after another: the arrivals of its waiting jobs. */
  private readonly arrivals: number[][];
  /** Tasks with a request that the kernel has not been told of. */
  private readonly untold: number[] = [];

  constructor(
    { tasks }: TaskSet,
    seed: number,
    /** Told when a job arrives after another. */
    private readonly onFollow?: (task: number, job: number) => void,
  ) {
    this.tasks = tasks;
    this.cursors = tasks.flatMap((task, index) => (isSporadic(task) ? new ReleaseCursor(task, index, seed) : []));
    this.followers = tasks.map(() => []);
    this.arrivals = tasks.map(() => []);
    this.takenJobs = tasks.map(() => 0);
    for (const [index, { after }] of tasks.entries()) this.followers[indexOfTask(after, tasks)]?.push(index);
    this.hasFollowers = tasks.some(({ after }) => after !== undefined);
    this.requestDue(-1);
  }

  accept(header: number): void {
    if ((header & SIGNAL_MASK) !== Signal.Finish) return;
    for (const follower of this.followers[header >>> SIGNAL_BITS]) this.untold.push(follower);
  }

  nextRequest(tick: number): number {
    if (tick >= this.nextTick) this.requestDue(tick);
    const task = this.untold.pop();
    if (task === undefined) return 0;
    if (this.tasks[task].after !== undefined) {
      const waiting = this.arrivals[task].push(tick);
      if (waiting > LIMITS.backlog) throw backlogError(this.tasks[task]);
      this.onFollow?.(task, this.takenJobs[task] + waiting - 1);
    }
    return task + 1;
  }

  takeRequest(contextIndex: number, tick: number): number {
    const task = contextIndex - 1;
    const job = this.takenJobs[task]++;
    return tick - (this.arrivals[task].shift() ?? arrivalTick(this.tasks[task], job));
  }

  private requestDue(tick: number): void {
    this.nextTick = Infinity;
    for (const cursor of this.cursors) {
      for (; cursor.tick <= tick; cursor.advance()) this.untold.push(cursor.index);
      this.nextTick = Math.min(this.nextTick, cursor.tick);
    }
  }
}
