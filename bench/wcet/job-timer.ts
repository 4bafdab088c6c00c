/** Runs one job of a measurement on its worker thread, again and again, and keeps what its timed runs took. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import { type Counters, readTally } from "../../emulator/core/counters.js";
import type { Emulator, ThreadSettings } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Program } from "../../emulator/program.js";
import { type CallJob, CallRunner } from "../../runtime/calls/call-runner.js";
import type { JobRunner } from "../../runtime/jobs/job-runner.js";
import type { FoundFunction } from "../../runtime/symbols/find-function.js";
import { formatNumber } from "../../support/format.js";

export interface Job extends CallJob, ThreadSettings {
  readonly program: Program;
  /** If given, the job is one run of the program, in which every call of this function is timed. */
  readonly target?: FoundFunction;
}

/** Of a function: its slowest call. */
export interface TimedJob extends Counters {
  readonly n: number;
}

export interface MeasuredJob extends TimedJob {
  /** Of a function: how many calls took each number of cycles. */
  readonly calls?: ReadonlyMap<number, number>;
  readonly warnings?: readonly string[];
}

export type Runner = JobRunner | CallRunner;

const FIRST_WORKER_THREAD = 1;

export class JobTimer {
  /** Set once the job, or the last call of its function, has been recorded. */
  result?: MeasuredJob;
  /** Of the run or call that is under way. */
  startCycle = 0;
  private readonly startTally: Context["tally"];
  private slowestCall?: Counters;
  private callCount = 0;
  private readonly callsByCycles = new Map<number, number>();

  constructor(
    private readonly emulator: Emulator,
    private readonly context: Context,
    private readonly runner: Runner,
    private readonly job: Job,
  ) {
    this.startTally = context.tally.slice();
  }

  /** Starts the job, or its function's next call. */
  start(): void {
    const { emulator, context, job } = this;
    this.runner.prepare(job);
    if (context.state !== ContextState.Ready) this.check();
    this.startTally.set(context.tally);
    this.startCycle = emulator.cycle;
    emulator.start(FIRST_WORKER_THREAD + context.index, context, job);
  }

  stop(): void {
    this.emulator.stop(FIRST_WORKER_THREAD + this.context.index);
  }

  /** Once the context has halted: refuses a job that trapped, or failed its own check. */
  check(): void {
    const outcome = this.runner.finish();
    if (!outcome.ok) this.refuse(outcome.reason);
  }

  /** Takes the counts of the run or call that has just been checked. */
  record(maxCalls: number): void {
    const { runner, callsByCycles: calls } = this;
    const { n } = this.job;
    const counts = this.countsSinceStart();
    if (!(runner instanceof CallRunner)) {
      this.result = { n, ...counts };
      return;
    }
    if (this.slowestCall === undefined || counts.cycles > this.slowestCall.cycles) this.slowestCall = counts;
    calls.set(counts.cycles, (calls.get(counts.cycles) ?? 0) + 1);
    if (++this.callCount < maxCalls && !runner.hasEnded) return;
    this.result = { n, ...this.slowestCall, calls, warnings: this.warningsOf(runner) };
  }

  /** For a job that may have been cut short. */
  resultSoFar(): MeasuredJob {
    return this.result ?? { n: this.job.n, ...(this.slowestCall ?? this.countsSinceStart()) };
  }

  refuse(problem: string): never {
    const { program, n, target } = this.job;
    throw new InputError(`${program.name}: ${target && n === 0 ? "" : `n = ${n}: `}${problem}`);
  }

  private countsSinceStart(): Counters {
    return readTally(this.context.tally.map((count, at) => count - this.startTally[at]));
  }

  private warningsOf(runner: CallRunner): string[] {
    if (!runner.hasEnded) {
      const calls = `${formatNumber(this.callCount)} calls of ${this.job.target?.name}`;
      return [`only the first ${calls} were timed; --max-calls gives more`];
    }
    if (runner.exitStatus === 0) return [...runner.warnings];
    return [`the program exited with status ${runner.exitStatus}${runner.remarks()}; it may not have done its work`];
  }
}
