/** The host's side of one task on the emulator: its inputs, the job in its context, and what that job used. */

import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Counters } from "../../emulator/core/counters.js";
import type { Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import { deriveSeed } from "../../support/random.js";
import { type InputStream, inputStream } from "../../tasksets/inputs.js";
import { budgetTicks, LIMITS, type Task } from "../../tasksets/task-set.js";
import { fillArguments } from "../calls/arguments.js";
import { type CallJob, CallRunner } from "../calls/call-runner.js";
import { timedFunction } from "../calls/task-program.js";
import { type Crash, explainCrash } from "../debug/crash.js";
import { hasCrashed } from "../jobs/fault-report.js";
import { type Job, type JobOutcome, JobRunner } from "../jobs/job-runner.js";
import { backlogError } from "../scheduling/release-device.js";

/** Keeps the seeds of jobs apart from other users of the same seed. */
const JOB_STREAM = 0x6a6f62;

/** What the outside world says about a job. Whatever it leaves out is the task set's. */
export interface JobInput {
  readonly n?: number;
  readonly data?: Uint8Array;
}

export interface JobExecution {
  readonly task: number;
  readonly job: number;
  readonly n: number;
  /** When the job halted, or the kernel ended it. */
  readonly cycle: number;
  /** On a thread, with stalls but without the time spent pre-empted. */
  readonly usedCycles: number;
  /** The job's budget, at tickCycles a tick. */
  readonly allowedCycles: number;
  readonly instructions: number;
  /** Absent if the kernel ended the job while it could still run. */
  readonly outcome?: JobOutcome;
}

export type HaltedJob = Required<JobExecution>;

/** The seed from which a job's `prepare` builds its input. */
export function seedOfJob(seed: number, task: number, job: number): number {
  return deriveSeed(seed, JOB_STREAM, task, job);
}

export class TaskContext {
  private readonly context: Context;
  private readonly runner: JobRunner | CallRunner;
  private readonly sizes: InputStream;
  /** Inputs that were asked for before the kernel took them, by job. */
  private readonly waiting = new Map<number, Job>();
  private drawnJobs = 0;
  private job = -1;
  private input: Job = { n: 0, seed: 0 };
  private countersAtRelease: Counters;
  private halted?: HaltedJob;

  constructor(
    private readonly emulator: Emulator,
    private readonly task: Task,
    private readonly index: number,
    private readonly seed: number,
  ) {
    this.context = emulator.contexts[index + 1];
    const target = timedFunction(this.context.program, task);
    this.runner = target
      ? new CallRunner(emulator, this.context, target)
      : new JobRunner(emulator, this.context, { args: task.args });
    this.sizes = inputStream(task, seed, index);
    this.countersAtRelease = this.context.counters;
  }

  /** Of a job that the kernel has not released yet. */
  inputOf(job: number): Job {
    if (job - this.job > LIMITS.backlog) throw backlogError(this.task);
    for (; this.drawnJobs <= job; this.drawnJobs++) {
      this.waiting.set(this.drawnJobs, { n: this.sizes(), seed: seedOfJob(this.seed, this.index, this.drawnJobs) });
    }
    return this.waiting.get(job) as Job;
  }

  supplyInput(job: number, { n = this.inputOf(job).n, data }: JobInput): void {
    const { name, hiLimit } = this.task;
    if (!Number.isInteger(n) || n < 0 || n > hiLimit) {
      throw new InputError(
        `task ${quote(name)}: n = ${n} is not allowed; give a whole number from 0 to its hiLimit of ${hiLimit}`,
      );
    }
    this.waiting.set(job, { ...this.inputOf(job), n, data });
  }

  /** The kernel releases the next job, and asks for its n. */
  takeInputSize(): number {
    this.input = this.inputOf(++this.job);
    this.waiting.delete(this.job);
    return this.input.n;
  }

  /** The kernel resets the context for the job that it has released. */
  reset(): void {
    const job: CallJob = { ...this.input, args: fillArguments(this.task.args ?? [], this.input.n) };
    // The filler never ends and keeps nothing, so its next job simply goes on.
    if (this.task.workload !== undefined || this.job === 0) this.runner.prepare(job);
    this.countersAtRelease = this.context.counters;
    this.halted = undefined;
  }

  /** Checks the job's result. A failed check leaves the context faulted, so the kernel takes the job as trapped. */
  halt(thread?: number): HaltedJob {
    this.halted = { ...this.execution(), outcome: this.runner.finish(thread) };
    return this.halted;
  }

  /** Until the next job is prepared. */
  explainCrash(): Crash | undefined {
    return hasCrashed(this.context) ? explainCrash(this.context, this.runner.output()) : undefined;
  }

  /** True of a job whose `prepare` failed, so that it never ran. */
  get hasHaltedUnseen(): boolean {
    return this.halted === undefined && this.context.state !== ContextState.Ready;
  }

  /** The current job, so far. */
  execution(): JobExecution {
    if (this.halted) return this.halted;
    const { index: task, job, countersAtRelease, input, emulator } = this;
    const { cycles, instructions } = this.context.counters;
    const { tickCycles } = emulator.machine;
    return {
      task,
      job,
      n: input.n,
      cycle: emulator.cycle,
      usedCycles: cycles - countersAtRelease.cycles,
      allowedCycles: budgetTicks(this.task, input.n, tickCycles) * tickCycles,
      instructions: instructions - countersAtRelease.instructions,
    };
  }
}
