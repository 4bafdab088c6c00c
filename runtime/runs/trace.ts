/** Everything that happened in a run, job by job, gathered from the kernel's events on any engine. */
import type { TaskSet } from "../../tasksets/task-set.js";
import type { DropCause, KernelEvent } from "../scheduling/events.js";
import type { Phase } from "../scheduling/protocol.js";
import type { JobExecution } from "./task-context.js";

const OUTCOMES = { finish: "finished", drop: "dropped", miss: "missed", exceed: "exceeded", trap: "trapped" } as const;

export interface JobRecord {
  /** An index into the task set. */
  readonly task: number;
  readonly job: number;
  readonly n: number;
  readonly releaseTick: number;
  readonly deadlineTick: number;
  readonly budgetTicks: number;
  /** Set if the job overran: the tick in which the policy saw that, and the ticks above C(l). */
  overrun?: { readonly tick: number; readonly extraTicks: number };
  /** "unfinished" if the run ended first. */
  outcome: (typeof OUTCOMES)[keyof typeof OUTCOMES] | "unfinished";
  /** The tick at whose start the kernel ended the job. */
  endTick?: number;
  usedTicks: number;
  preemptions: number;
  cause?: DropCause;
  /** On the emulator only. */
  execution?: JobExecution;
  readonly slices: Slice[];
}

/** A stretch in which one job held one thread. On the ideal engine the cycles are those of the tick boundaries. */
export interface Slice {
  readonly thread: number;
  readonly startTick: number;
  readonly startCycle: number;
  endTick: number;
  endCycle: number;
}

export interface KernelSpan {
  readonly phase: Phase;
  readonly startCycle: number;
  readonly endCycle: number;
}

export interface Trace {
  readonly ticks: number;
  readonly periodCycles: number;
  /** In order of release. */
  readonly jobs: readonly JobRecord[];
  /** Empty on the ideal engine, whose kernel takes no time. */
  readonly kernelSpans: readonly KernelSpan[];
}

const STILL_RUNNING = -1;

export class TraceRecorder {
  private readonly jobs: JobRecord[] = [];
  private readonly kernelSpans: KernelSpan[] = [];
  /** By task: its latest job. */
  private readonly current: JobRecord[] = [];
  private phase: Phase = "idle";
  private phaseStartCycle = 0;

  constructor(private readonly periodCycles: number) {}

  record(event: KernelEvent, cycle = event.tick * this.periodCycles): void {
    if (event.kind === "slot" || event.kind === "shortfall") return;
    if (event.kind === "phase") {
      this.beginPhase(event.phase, cycle);
      return;
    }
    const { task, tick } = event;
    const job = this.current[task];
    switch (event.kind) {
      case "release":
        this.current[task] = releasedJob(event);
        this.jobs.push(this.current[task]);
        break;
      case "overrun":
        job.overrun = { tick, extraTicks: event.extraTicks };
        break;
      case "run":
        job.slices.push({
          thread: event.thread,
          startTick: tick,
          startCycle: cycle,
          endTick: STILL_RUNNING,
          endCycle: 0,
        });
        break;
      case "preempt":
        job.preemptions++;
        endSlice(job, tick, cycle);
        break;
      default:
        endSlice(job, tick, cycle);
        job.outcome = OUTCOMES[event.kind];
        job.endTick = tick;
        if (event.kind === "drop") job.cause = event.cause;
    }
  }

  /** Call after the event that ended the job. A job that halted left its thread idle from then on. */
  recordExecution(execution: JobExecution): void {
    const job = this.current[execution.task];
    job.execution = execution;
    for (const slice of job.slices.slice(-2)) {
      slice.endCycle = Math.max(slice.startCycle, Math.min(slice.endCycle, execution.cycle));
    }
  }

  finish(ticks: number): Trace {
    const { jobs, kernelSpans, periodCycles } = this;
    for (const job of jobs) endSlice(job, ticks, ticks * periodCycles);
    return { ticks, periodCycles, jobs, kernelSpans };
  }

  private beginPhase(phase: Phase, cycle: number): void {
    if (this.phase !== "idle") {
      this.kernelSpans.push({ phase: this.phase, startCycle: this.phaseStartCycle, endCycle: cycle });
    }
    this.phase = phase;
    this.phaseStartCycle = cycle;
  }
}

function releasedJob({ task, job, n, tick, deadline, budgetTicks }: KernelEvent & { kind: "release" }): JobRecord {
  const identity = { task, job, n, releaseTick: tick, deadlineTick: deadline, budgetTicks };
  return { ...identity, outcome: "unfinished", usedTicks: 0, preemptions: 0, slices: [] };
}

function endSlice(job: JobRecord, tick: number, cycle: number): void {
  const slice = job.slices.at(-1);
  if (slice?.endTick !== STILL_RUNNING) return;
  slice.endTick = tick;
  slice.endCycle = Math.max(slice.startCycle, cycle);
  job.usedTicks += tick - slice.startTick;
}

export function isLost(job: JobRecord): job is JobRecord & { endTick: number } {
  return job.outcome !== "finished" && job.outcome !== "unfinished";
}

/** `schedule[t]` lists the names of the tasks run in tick t, by thread. */
export function scheduleOf(trace: Trace, { tasks }: TaskSet): string[][] {
  const schedule = Array.from({ length: trace.ticks }, (): string[] => []);
  for (const { task, slices } of trace.jobs) {
    for (const { thread, startTick, endTick } of slices) {
      for (let tick = startTick; tick < endTick; tick++) schedule[tick][thread] = tasks[task].name;
    }
  }
  // Idle threads left holes, which flat() removes.
  return schedule.map((names) => names.flat());
}
