/** The signals of one run. It works out from the engine's events when each job reads and writes. */
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { quoteAll } from "../../support/quote.js";
import { LIMITS, type Task, type TaskSet } from "../../tasksets/task-set.js";
import type { JobOutcome } from "../jobs/job-runner.js";
import type { KernelEvent } from "../scheduling/events.js";
import { backlogError, ReleaseCursor } from "../scheduling/release-device.js";
import { type Flow, type JobReading, LatencyTracker, type PathLatency, Turn } from "./latency.js";
import type { SignalSummary } from "./series.js";
import { SignalValues, type ValueListeners } from "./values.js";
import { hasSignals, Wiring } from "./wiring.js";

export interface DataflowOptions extends ValueListeners {
  readonly machine: Machine;
  readonly seed: number;
  /** No job is executed, so there are no values, and nothing calls `feed` or `onJobEnd`. */
  readonly isIdeal?: boolean;
  readonly onFlow?: (flow: Flow) => void;
}

export interface DataflowSummary {
  /** Those that were given a value. */
  readonly signals: readonly SignalSummary[];
  readonly latency: readonly PathLatency[];
  readonly warnings: readonly string[];
}

/** A task that has signals. */
interface Member {
  readonly index: number;
  readonly task: Task;
  /** Its next release, unless it comes after another task. */
  readonly cursor: ReleaseCursor;
  /** By job, from its release until it has written or is lost. */
  readonly readings: Map<number, JobReading>;
  releasedJobs: number;
  /** Of the job whose turn it is. */
  deadlineTick: number;
}

export class Dataflow {
  readonly wiring: Wiring;
  readonly values: SignalValues;
  private readonly tracker: LatencyTracker;
  private readonly periodCycles: number;
  private readonly members = new Map<number, Member>();
  /** The latest moment that has been seen: the start of a tick, or the end of a job. */
  private nowCycle = 0;

  constructor(
    private readonly taskSet: TaskSet,
    private readonly options: DataflowOptions,
  ) {
    this.periodCycles = timerPeriodCycles(options.machine);
    this.wiring = new Wiring(taskSet);
    this.values = new SignalValues(taskSet, this.periodCycles, options);
    this.tracker = new LatencyTracker(taskSet, this.wiring, this.periodCycles, options.onFlow);
    for (const [index, task] of taskSet.tasks.entries()) {
      if (!hasSignals(task)) continue;
      const cursor = new ReleaseCursor(task, index, options.seed);
      this.members.set(index, { index, task, cursor, readings: new Map(), releasedJobs: 0, deadlineTick: 0 });
    }
    if (options.isIdeal) this.releaseUpTo(0);
  }

  /** Call it at each release. Gives what the signals have for the job. */
  feed(task: number, job: number): { n?: number; data?: Uint8Array } | undefined {
    const member = this.members.get(task);
    if (member === undefined) return undefined;
    this.reach(this.release(member));
    return this.values.inputOf(task, job);
  }

  onJobEnd({ task, job, cycle, outcome }: { task: number; job: number; cycle: number; outcome: JobOutcome }): void {
    const member = this.members.get(task);
    if (member === undefined) return;
    const writeCycle = this.writeCycle(member, cycle);
    const hasWritten = outcome.ok && this.values.accept(task, job, outcome.output, writeCycle);
    this.endJob(member, job, hasWritten ? writeCycle : undefined);
    this.reach(cycle);
  }

  onEvent(event: KernelEvent): void {
    if (event.kind === "slot") this.beginTick(event.endTick);
    if (!("task" in event)) return;
    const member = this.members.get(event.task);
    if (member && event.kind === "release") member.deadlineTick = event.deadline;
    if (member && "usedTicks" in event) this.onJobSettled(member, event.job, event.kind === "finish", event.tick);
    if (event.kind !== "finish" || !this.options.isIdeal) return;
    const { name } = this.taskSet.tasks[event.task];
    for (const follower of this.members.values()) if (follower.task.after === name) this.release(follower);
  }

  /** Time has come this far, so the outputs that were held until then take effect. */
  reach(cycle: number): void {
    this.nowCycle = Math.max(this.nowCycle, cycle);
    this.values.reach(cycle);
  }

  /** Up to the start of tick `endTick`. `plantReads` are the signals that a plant is known to take. */
  summarize(endTick: number, plantReads: readonly string[] = []): DataflowSummary {
    const endCycle = endTick * this.periodCycles;
    this.tracker.settle(endCycle + 1);
    const { latency, warnings } = this.tracker.summarize(endCycle, this.options.machine.clockHz, plantReads);
    return {
      signals: this.values.summarize(endTick),
      latency,
      warnings: [...this.describeAssumptions(), ...this.values.warnings(), ...warnings],
    };
  }

  private describeAssumptions(): string[] {
    const warn = (isMeant: (task: Task) => boolean, what: string): string[] => {
      const names = this.taskSet.tasks.filter(isMeant).map(({ name }) => name);
      return names.length > 0 ? [`${what}: ${quoteAll(names)}`] : [];
    };
    return this.options.isIdeal
      ? warn(
          ({ inputFrom }) => inputFrom !== undefined,
          "signals have no values on the ideal engine, so these tasks take n from inputs, not inputFrom",
        )
      : warn(
          ({ workload, writes = [] }) => workload === undefined && writes.length > 0,
          "these tasks have no workload, so their writes count for latency but change no value",
        );
  }

  private beginTick(tick: number): void {
    if (this.options.isIdeal) this.releaseUpTo(tick);
    this.reach(tick * this.periodCycles);
    // Jobs of fixed length that end on this tick are yet to be reported.
    this.tracker.settle(tick * this.periodCycles);
  }

  private releaseUpTo(tick: number): void {
    for (const member of this.members.values()) while (member.cursor.tick <= tick) this.release(member);
  }

  /** Gives the cycle at which the job reads. One that comes after another must see all that has been written by now. */
  private release(member: Member): number {
    const { index, task, cursor, readings } = member;
    const job = member.releasedJobs++;
    const follows = task.after !== undefined;
    const cycle = follows ? this.nowCycle : cursor.tick * this.periodCycles;
    cursor.advance();
    readings.set(job, this.tracker.read(index, job, cycle, follows ? Turn.Consequence : Turn.Release));
    if (readings.size > LIMITS.backlog) throw backlogError(task);
    return cycle;
  }

  /** A job with no code of its own writes on the tick, so that all engines agree about it. Others wrote in `onJobEnd`. */
  private onJobSettled(member: Member, job: number, hasFinished: boolean, tick: number): void {
    const isExecuted = !this.options.isIdeal && member.task.workload !== undefined;
    if (hasFinished && isExecuted && member.readings.has(job)) {
      this.values.note(member.index, job, "wcet", "has a WCET of 0, so it never ran and wrote nothing");
    }
    const writesNow = hasFinished && !isExecuted;
    this.endJob(member, job, writesNow ? this.writeCycle(member, tick * this.periodCycles) : undefined);
  }

  private writeCycle({ task, deadlineTick }: Member, finishCycle: number): number {
    return task.writesAt === "deadline" ? Math.max(finishCycle, deadlineTick * this.periodCycles) : finishCycle;
  }

  /** Without `writeCycle` the job leaves its signals as they are. */
  private endJob({ readings }: Member, job: number, writeCycle: number | undefined): void {
    const reading = readings.get(job);
    if (reading && writeCycle !== undefined) this.tracker.write(reading, writeCycle);
    readings.delete(job);
  }
}
