/** Everything that happened in a run, job by job, gathered from the kernel's events on any engine. */

import { InputError } from "../../emulator/input-error.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { DropCause, KernelEvent } from "../scheduling/events.js";
import type { Phase } from "../scheduling/protocol.js";
import type { Flow } from "../signals/latency.js";
import type { JobExecution } from "./task-context.js";

const OUTCOMES = { finish: "finished", drop: "dropped", miss: "missed", exceed: "exceeded", trap: "trapped" } as const;

export interface JobRecord {
  /** An index into the task set. */
  readonly task: number;
  readonly job: number;
  readonly n: number;
  /** The deadline and the response count from here. The release is later by its jitter. */
  readonly arrivalTick: number;
  readonly releaseTick: number;
  readonly deadlineTick: number;
  readonly budgetTicks: number;
  /** Set if the job overran: the tick in which the policy saw that, and the ticks above C(l). */
  overrun?: { readonly tick: number; readonly extraTicks: number };
  /** "unfinished" if the run ended first. A late job that went on has "missed", however it then ended. */
  outcome: (typeof OUTCOMES)[keyof typeof OUTCOMES] | "unfinished";
  /** The tick at whose start the kernel ended the job. */
  endTick?: number;
  /** Set for a job that missed its deadline and went on: how it ended. */
  lateOutcome?: JobRecord["outcome"];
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
  /** In the order in which they had their turn. */
  readonly jobs: readonly JobRecord[];
  /** Empty on the ideal engine, whose kernel takes no time. */
  readonly kernelSpans: readonly KernelSpan[];
  /** Each time that a job read what another had written, in the order of reading. */
  readonly flows: readonly Flow[];
}

/** The part of a run that a chart needs. */
export interface TraceSpan {
  readonly fromTick: number;
}

const STILL_RUNNING = -1;
/** Bounds the memory of a trace or schedule. An entry is a slice, a flow or a name; a job weighs as several. */
const MAX_ENTRIES = 2_000_000;
const ENTRIES_OF_A_JOB = 4;

function tooLong(what: string, maxTicks: number): InputError {
  return new InputError(
    `${what} of this set holds at most ${maxTicks} ticks; run no more, with --ticks, or ask for the counts alone`,
  );
}

export function checkScheduleSize({ workers, tasks }: TaskSet, ticks: number): void {
  const maxTicks = Math.floor(MAX_ENTRIES / (1 + Math.min(workers, tasks.length)));
  if (ticks > maxTicks) throw tooLong("a schedule", maxTicks);
}

export class TraceRecorder {
  private jobs: JobRecord[] = [];
  private readonly kernelSpans: KernelSpan[] = [];
  private flows: Flow[] = [];
  /** By task: its latest job. */
  private readonly current: JobRecord[] = [];
  private phase: Phase = "idle";
  private phaseStartCycle = 0;

  private entries = 0;
  /** The tick at which recording stopped, since the trace was full. */
  private fullTick?: number;

  constructor(
    private readonly periodCycles: number,
    private readonly span?: TraceSpan,
  ) {}

  record(event: KernelEvent, cycle = event.tick * this.periodCycles): void {
    // A slot is the end of a tick, so the trace is never cut within one.
    if (event.kind === "slot" && this.entries > MAX_ENTRIES) this.makeRoom(event.endTick);
    if (event.kind === "slot" || event.kind === "shortfall" || this.fullTick !== undefined) return;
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
        this.entries += ENTRIES_OF_A_JOB;
        break;
      case "late":
        job.outcome = "missed";
        job.lateOutcome = "unfinished";
        break;
      case "overrun":
        job.overrun = { tick, extraTicks: event.extraTicks };
        break;
      case "run":
        this.entries++;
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
        job[job.lateOutcome ? "lateOutcome" : "outcome"] = OUTCOMES[event.kind];
        job.endTick = tick;
        if (event.kind === "drop") job.cause = event.cause;
    }
  }

  /** Call after the event that ended the job. A job that halted left its thread idle from then on. */
  recordExecution(execution: JobExecution): void {
    if (this.fullTick !== undefined) return;
    const job = this.current[execution.task];
    job.execution = execution;
    // The kernel may have given it a new slice before it learnt of the halt.
    for (const slice of job.slices.slice(-2)) {
      slice.endCycle = Math.max(slice.startCycle, Math.min(slice.endCycle, execution.cycle));
    }
  }

  recordFlow(flow: Flow): void {
    if (this.fullTick !== undefined) return;
    this.flows.push(flow);
    this.entries++;
  }

  finish(runTicks: number): Trace {
    const ticks = this.fullTick ?? runTicks;
    const { jobs, kernelSpans, periodCycles } = this;
    for (const job of jobs) endSlice(job, ticks, ticks * periodCycles);
    const flows = this.flows.filter(({ to }) => to.cycle < ticks * periodCycles);
    return { ticks, periodCycles, jobs, kernelSpans, flows };
  }

  /** A full trace forgets the past while its span is yet to come, and otherwise ends. With no span it may do neither. */
  private makeRoom(tick: number): void {
    if (this.span === undefined) throw tooLong("a trace or list of jobs", tick - 1);
    const { fromTick } = this.span;
    this.entries = 0;
    if (tick > fromTick + 1) this.fullTick ??= tick;
    else {
      this.jobs = this.jobs.filter(({ endTick = tick, deadlineTick }) => Math.max(endTick, deadlineTick) >= tick - 1);
      this.flows = [];
    }
  }

  private beginPhase(phase: Phase, cycle: number): void {
    if (this.phase !== "idle") {
      this.kernelSpans.push({ phase: this.phase, startCycle: this.phaseStartCycle, endCycle: cycle });
    }
    this.phase = phase;
    this.phaseStartCycle = cycle;
  }
}

function releasedJob(event: KernelEvent & { kind: "release" }): JobRecord {
  const { task, job, n, arrivalTick, releaseTick, deadline: deadlineTick, budgetTicks } = event;
  const known = { task, job, n, arrivalTick, releaseTick, deadlineTick, budgetTicks };
  return { ...known, outcome: "unfinished", usedTicks: 0, preemptions: 0, slices: [] };
}

function endSlice(job: JobRecord, tick: number, cycle: number): void {
  const slice = job.slices.at(-1);
  if (slice?.endTick !== STILL_RUNNING) return;
  slice.endTick = tick;
  slice.endCycle = Math.max(slice.startCycle, cycle);
  job.usedTicks += tick - slice.startTick;
}

export function isLost(job: JobRecord): boolean {
  return job.outcome !== "finished" && job.outcome !== "unfinished";
}

/** When a lost job was lost. */
export function lossTick({ endTick = Infinity, deadlineTick }: JobRecord): number {
  return Math.min(endTick, deadlineTick);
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
