/** The kernel's events as objects, for charts, traces and plants. */

import { SIGNAL_BITS, SIGNAL_MASK, Signal } from "../../kernel/signals.js";
import { releaseDelay } from "../../tasksets/releases.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type EventSink, PHASES, type Phase } from "./protocol.js";

/** `task` indexes the task set, `job` counts that task's releases from 0, `tick` is the tick that has just begun. */
interface JobEvent {
  readonly tick: number;
  readonly task: number;
  readonly job: number;
}

export interface DropCause {
  /** The overrun that the job was dropped for. */
  readonly task: number;
  readonly job: number;
  readonly slotsNeeded: number;
  /** By this drop alone. */
  readonly slotsFreed: number;
  /** Slots still lacking after every drop for that overrun. */
  readonly shortfall: number;
}

type Ending = "finish" | "miss" | "exceed" | "trap";

export type KernelEvent =
  | { readonly kind: "phase"; readonly tick: number; readonly phase: Phase }
  /** The ticks from `tick` to `endTick` are over. `running[i]` is the task that thread i + 1 was given, or IDLE. */
  | { readonly kind: "slot"; readonly tick: number; readonly endTick: number; readonly running: readonly number[] }
  /** The job has its turn. That is later than `releaseTick` if it had to wait for the task's earlier jobs. */
  | (JobEvent & {
      readonly kind: "release";
      readonly arrivalTick: number;
      readonly releaseTick: number;
      readonly n: number;
      readonly budgetTicks: number;
      readonly deadline: number;
    })
  | (JobEvent & { readonly kind: "overrun"; readonly extraTicks: number })
  | (JobEvent & { readonly kind: "late" })
  | (JobEvent & { readonly kind: "shortfall"; readonly slots: number })
  | (JobEvent & { readonly kind: "run" | "preempt"; readonly thread: number })
  | (JobEvent & { readonly kind: Ending; readonly usedTicks: number })
  | (JobEvent & { readonly kind: "drop"; readonly usedTicks: number; readonly cause: DropCause });

export const IDLE = -1;

const ENDINGS: Readonly<Record<number, Ending>> = {
  [Signal.Finish]: "finish",
  [Signal.Miss]: "miss",
  [Signal.Exceed]: "exceed",
  [Signal.Trap]: "trap",
};

interface TaskState {
  job: number;
  /** 0 while the task is not running. */
  thread: number;
  overrunJob: number;
  shortfall: number;
}

/** Calls `onEvent` as soon as an event's last word has arrived. */
export class EventDecoder implements EventSink {
  private tick = 0;
  private ageTicks = 0;
  private readonly operands: number[] = [];
  private readonly running: number[];
  private readonly states: TaskState[];

  constructor(
    private readonly taskSet: TaskSet,
    private readonly seed: number,
    private readonly onEvent: (event: KernelEvent) => void,
  ) {
    this.running = new Array(taskSet.workers).fill(IDLE);
    this.states = taskSet.tasks.map(() => ({ job: -1, thread: 0, overrunJob: -1, shortfall: 0 }));
  }

  accept(header: number, value: number): void {
    const signal: Signal = header & SIGNAL_MASK;
    if (signal === Signal.Switches) return;
    if (signal === Signal.Operand) this.operands.push(value);
    else if (signal === Signal.Age) this.ageTicks = value;
    else if (signal === Signal.Phase) this.onEvent({ kind: "phase", tick: this.tick, phase: PHASES[value] });
    else if (signal === Signal.Tick) {
      if (value > 0) this.onEvent({ kind: "slot", tick: this.tick, endTick: value, running: [...this.running] });
      this.tick = value;
    } else {
      this.onEvent(this.decodeJobEvent(signal, header >>> SIGNAL_BITS, value));
      this.operands.length = 0;
      this.ageTicks = 0;
    }
  }

  private decodeJobEvent(signal: Signal, task: number, value: number): KernelEvent {
    const state = this.states[task];
    if (signal === Signal.Release) state.job++;
    const { tick } = this;
    const { job } = state;
    switch (signal) {
      case Signal.Release: {
        const arrivalTick = tick - this.ageTicks;
        const releaseTick = arrivalTick + releaseDelay(this.taskSet.tasks[task], this.seed, task, job);
        const deadline = arrivalTick + this.taskSet.tasks[task].deadline;
        return {
          kind: "release",
          tick,
          task,
          job,
          n: this.operands[0],
          budgetTicks: value,
          arrivalTick,
          releaseTick,
          deadline,
        };
      }
      case Signal.Late:
        return { kind: "late", tick, task, job };
      case Signal.Overrun:
        state.overrunJob = job;
        state.shortfall = 0;
        return { kind: "overrun", tick, task, job, extraTicks: value };
      case Signal.Shortfall:
        state.shortfall = value;
        return { kind: "shortfall", tick, task, job, slots: value };
      case Signal.Run:
        state.thread = value;
        this.running[value - 1] = task;
        return { kind: "run", tick, task, job, thread: value };
      case Signal.Preempt:
        this.vacate(state);
        return { kind: "preempt", tick, task, job, thread: value };
      case Signal.Drop:
        this.vacate(state);
        return { kind: "drop", tick, task, job, usedTicks: value, cause: this.dropCause() };
      default:
        this.vacate(state);
        return { kind: ENDINGS[signal], tick, task, job, usedTicks: value };
    }
  }

  private vacate(state: TaskState): void {
    if (state.thread > 0) this.running[state.thread - 1] = IDLE;
    state.thread = 0;
  }

  private dropCause(): DropCause {
    const [task, slotsNeeded, slotsFreed] = this.operands;
    const { job, overrunJob, shortfall } = this.states[task];
    // A user's policy may name a task that has never overrun.
    return { task, job: overrunJob < 0 ? job : overrunJob, slotsNeeded, slotsFreed, shortfall };
  }
}
