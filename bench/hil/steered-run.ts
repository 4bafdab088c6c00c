/** An emulated run that takes a plant's commands and gives events in its terms. It knows no clock and no transport. */

import { createHash } from "node:crypto";
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { EmulatedRun } from "../../runtime/runs/emulated-run.js";
import { GuestLoader, type Guests } from "../../runtime/runs/guest-loader.js";
import type { System } from "../../runtime/runs/system.js";
import type { HaltedJob } from "../../runtime/runs/task-context.js";
import type { KernelEvent } from "../../runtime/scheduling/events.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { finishAtOnce } from "../../support/progress.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type InputCounts, PendingInputs } from "./inputs.js";
import type { Command, Encoding, JobEvent, JobName } from "./protocol.js";
import { type Signal, Signals } from "./signals.js";

type RunParts = Pick<System, "taskSet" | "policy" | "machine">;

/** With the system and the plant's commands, this decides everything that happens. */
export interface RunSetup {
  readonly engine: EmulatedEngine;
  /** The most that the run may last. */
  readonly ticks: number;
  readonly seed: number;
  readonly gdb?: number;
}

export interface RunSummary extends Pick<Counts, "hi" | "lo"> {
  readonly ticks: number;
  readonly inputs: InputCounts;
  readonly signals: readonly Signal[];
  /** SHA-256 of all events, with their cycles and outputs: equal for runs that went alike. */
  readonly digest: string;
}

/** Told of each command that was obeyed and each event, in order, with the tick that was next or under way. */
export interface RunListener {
  onCommand?(command: Command, tick: number): void;
  onEvent(event: JobEvent, tick: number): void;
}

export function tickSeconds(machine: Machine): number {
  return timerPeriodCycles(machine) / machine.clockHz;
}

export class SteeredRun {
  private readonly inputs: PendingInputs;
  private readonly signals = new Signals();
  private readonly digest = createHash("sha256");
  private readonly listeners: RunListener[] = [];
  /** Chosen by the plant's hello. */
  private encoding?: Encoding;
  private currentTick = 0;

  private readonly run: EmulatedRun;
  readonly taskSet: TaskSet;
  private readonly ticks: number;

  private constructor({ taskSet, machine }: RunParts, guests: Guests, setup: RunSetup) {
    this.taskSet = taskSet;
    this.ticks = setup.ticks;
    this.inputs = new PendingInputs(taskSet);
    this.run = new EmulatedRun(taskSet, guests, {
      ...{ ...setup, machine },
      feed: (task) => this.inputs.take(task),
      onEvent: (event) => this.onKernelEvent(event),
      onJobEnd: (job) => this.onJobEnd(job),
    });
  }

  static async start(parts: RunParts, setup: RunSetup): Promise<SteeredRun> {
    return new SteeredRun(parts, await new GuestLoader(parts.policy).load(parts.taskSet), setup);
  }

  /** The tick that the next step runs. */
  get tick(): number {
    return this.currentTick;
  }

  get isOver(): boolean {
    return this.currentTick === this.ticks;
  }

  listen(listener: RunListener): void {
    this.listeners.push(listener);
  }

  releases(): (JobName & { n: number })[] {
    return this.run.upcomingReleases().map(({ task, job, n }) => ({ ...this.nameOf(task, job), n }));
  }

  /** Time is for the clock to move, so `advance` and `stop` do nothing here. */
  obey(command: Command, place: string): void {
    const { tick, encoding } = this;
    if (command.type === "hello") {
      if (encoding !== undefined) throw new InputError(`${place}: a second hello; send it once`);
      this.encoding = command.encoding;
    } else if (encoding === undefined) {
      throw new InputError(`${place}: "${command.type}" came before hello; begin with {"type":"hello","protocol":1}`);
    } else if (command.type === "input" || command.type === "burst") this.inputs.accept(command, encoding, place);
    else if (command.type === "stall") this.stall(command, place);
    else if (command.type === "sample") this.signals.add(command.signal, { tick, value: command.value }, place);
    else return;
    for (const listener of this.listeners) listener.onCommand?.(command, tick);
  }

  /** The last step also settles the jobs that are due at the end. */
  step(): void {
    this.run.step();
    if (this.run.tick === this.ticks) finishAtOnce(this.run.steps());
    this.currentTick++;
  }

  summarize(): RunSummary {
    const { ticks, hi, lo } = this.run.result();
    const digest = this.digest.copy().digest("hex");
    return { ticks, hi, lo, inputs: { ...this.inputs.counts }, signals: this.signals.summarize(), digest };
  }

  private stall({ worker, ticks }: Command<"stall">, place: string): void {
    const { workers } = this.taskSet;
    if (worker > workers) throw new InputError(`${place}: worker: there is no worker ${worker}; give 1 to ${workers}`);
    this.run.stallWorker(worker, ticks);
  }

  private nameOf(task: number, job: number): JobName {
    return { task: this.taskSet.tasks[task].name, job };
  }

  private onKernelEvent(event: KernelEvent): void {
    const { kind: type, tick } = event;
    if (type === "overrun" || type === "miss" || type === "exceed" || type === "late") {
      this.emit({ type: type === "late" ? "miss" : type, tick, ...this.nameOf(event.task, event.job) });
    } else if (type === "drop") {
      const cause = { ...event.cause, ...this.nameOf(event.cause.task, event.cause.job) };
      this.emit({ type, tick, ...this.nameOf(event.task, event.job), cause });
    }
  }

  private onJobEnd({ task, job, n, cycle, usedCycles, outcome }: HaltedJob): void {
    const where = { tick: this.tick, ...this.nameOf(task, job), cycle };
    if (outcome.ok) {
      const data = Buffer.from(outcome.output).toString(this.encoding);
      this.emit({ type: "output", ...where, n, usedCycles, result: outcome.result, data });
    } else this.emit({ type: "fault", ...where, reason: outcome.reason });
  }

  private emit(event: JobEvent): void {
    this.digest.update(JSON.stringify(event));
    for (const listener of this.listeners) listener.onEvent(event, this.tick);
  }
}
