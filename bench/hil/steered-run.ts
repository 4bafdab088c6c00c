/** An emulated run that takes a plant's commands and gives events in its terms. It knows no clock and no transport. */

import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { EmulatedRun, type EmulatedRunOptions } from "../../runtime/runs/emulated-run.js";
import { GuestLoader, type LoadedWorkloads } from "../../runtime/runs/guest-loader.js";
import type { System } from "../../runtime/runs/system.js";
import type { HaltedJob, JobInput } from "../../runtime/runs/task-context.js";
import type { KernelEvent } from "../../runtime/scheduling/events.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { Dataflow, type DataflowSummary } from "../../runtime/signals/dataflow.js";
import { finishAtOnce } from "../../support/progress.js";
import { quote, quoteAll } from "../../support/quote.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type InputCounts, PendingInputs } from "./inputs.js";
import { type Command, type JobEvent, type JobName, MAX_OWN_SIGNALS } from "./protocol.js";
import { Sha256 } from "./sha256.js";

type RunParts = Pick<System, "taskSet" | "policy" | "machine"> & { readonly workloads?: LoadedWorkloads };

/** With the system and the plant's commands, this decides everything that happens. */
export interface RunSetup {
  readonly engine: EmulatedEngine;
  /** The most that the run may last. */
  readonly ticks: number;
  readonly seed: number;
  readonly gdb?: number;
  readonly isPaced?: boolean;
}

export interface RunSummary extends Pick<Counts, "hi" | "lo">, DataflowSummary {
  readonly ticks: number;
  readonly inputs: InputCounts;
  /** SHA-256 of all events, with their cycles and outputs: equal for runs that went alike. */
  readonly digest: string;
}

/** Told of each command that was obeyed and each event, in order, with the tick that was next or under way. */
export interface RunListener {
  onCommand?(command: Command, tick: number): void;
  onEvent?(event: JobEvent, tick: number): void;
  /** Each value that a signal takes. */
  onSample?(name: string, value: number, seconds: number): void;
}

export function tickSeconds(machine: Machine): number {
  return timerPeriodCycles(machine) / machine.clockHz;
}

export class SteeredRun {
  private readonly inputs: PendingInputs;
  private readonly dataflow: Dataflow;
  /** Those that the plant reports, and the task set does not name. */
  private readonly ownSignals = new Set<string>();
  private readonly digest = new Sha256();
  private readonly listeners: RunListener[] = [];
  private hello?: Command<"hello">;
  /** The run's own count goes up as a tick begins, and this one when it is over. */
  private currentTick = 0;
  /** `start` makes it, since that may wait for a debugger. */
  private run!: EmulatedRun;
  readonly taskSet: TaskSet;
  private readonly ticks: number;
  private readonly periodCycles: number;

  private constructor(
    { taskSet, machine }: RunParts,
    setup: RunSetup,
    private readonly workloadWarnings: readonly string[],
  ) {
    this.taskSet = taskSet;
    this.ticks = setup.ticks;
    this.periodCycles = timerPeriodCycles(machine);
    this.dataflow = new Dataflow(taskSet, {
      machine,
      seed: setup.seed,
      onWrite: ({ task, job, ...write }) =>
        this.emit({ type: "write", tick: this.tick, ...this.nameOf(task, job), ...write }),
      onSample: (name, value, cycle) => {
        for (const listener of this.listeners) listener.onSample?.(name, value, cycle / machine.clockHz);
      },
    });
    this.inputs = new PendingInputs(taskSet, this.dataflow.wiring, setup.isPaced ?? false);
  }

  static async start(parts: RunParts, setup: RunSetup, signal?: AbortSignal): Promise<SteeredRun> {
    const { taskSet, policy, machine, workloads } = parts;
    const loader = new GuestLoader(policy, "filler", workloads);
    const guests = await loader.load(taskSet);
    const steered = new SteeredRun(parts, setup, await loader.checkWorkloads(taskSet));
    const options: EmulatedRunOptions = {
      ...setup,
      machine,
      feed: (task, job) => steered.feed(task, job),
      onEvent: (event) => steered.onKernelEvent(event),
      onJobEnd: (job) => steered.onJobEnd(job),
    };
    steered.run = await EmulatedRun.start(taskSet, guests, options, signal);
    return steered;
  }

  /** Tells a debugger that the run is over. */
  close(): void {
    this.run.close();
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

  /** Undefined for a name that is neither the task set's nor the plant's. */
  readSignal(name: string): number | undefined {
    const { wiring, values } = this.dataflow;
    return wiring.names.has(name) || values.hasBeenSet(name) ? values.get(name) : undefined;
  }

  /** The present values of the signals that tasks write; undefined if there are none. */
  writtenSignals(): Record<string, number> | undefined {
    const { wiring, values } = this.dataflow;
    if (wiring.writers.size === 0) return undefined;
    return Object.fromEntries([...wiring.writers.keys()].map((name) => [name, values.get(name)]));
  }

  /** Time is for the clock to move, so `advance` and `stop` do nothing here. */
  obey(command: Command, place: string): void {
    const { tick, hello } = this;
    if (command.type === "hello") this.greet(command, place);
    else if (hello === undefined) {
      throw new InputError(`${place}: "${command.type}" came before hello; begin with {"type":"hello","protocol":1}`);
    } else if (command.type === "input" || command.type === "burst") this.inputs.accept(command, hello.encoding, place);
    else if (command.type === "stall") this.stall(command, place);
    else if (command.type === "sample") this.writeSignals([[command.signal, command.value]], place);
    else if (command.type === "write") this.writeSignals(Object.entries(command.signals), place);
    else return;
    for (const listener of this.listeners) listener.onCommand?.(command, tick);
  }

  /** The last step also settles the jobs that are due at the end. */
  step(): void {
    this.run.step();
    if (this.run.tick === this.ticks) finishAtOnce(this.run.steps());
    this.dataflow.reach((this.currentTick + 1) * this.periodCycles);
    this.currentTick++;
  }

  /** `earlierWarnings` come first in the summary's. */
  summarize(earlierWarnings: readonly string[] = []): RunSummary {
    const { dataflow, inputs, hello } = this;
    const { ticks, hi, lo } = this.run.result();
    const { signals, latency, warnings } = dataflow.summarize(ticks, hello?.reads);
    const units = new Map(Object.entries(hello?.units ?? {}));
    const unset = dataflow.wiring.sensors.filter((name) => !dataflow.values.hasBeenSet(name));
    return {
      ticks,
      hi,
      lo,
      inputs: inputs.counts(),
      signals: signals.map((signal) => (units.has(signal.name) ? { ...signal, unit: units.get(signal.name) } : signal)),
      latency,
      digest: this.digest.hex(),
      warnings: [
        ...earlierWarnings,
        ...this.workloadWarnings,
        ...warnings,
        ...inputs.warnings(),
        ...(ticks > 0 && unset.length > 0
          ? [`the plant never wrote these signals, so they stayed at 0: ${quoteAll(unset)}`]
          : []),
      ],
    };
  }

  private greet(hello: Command<"hello">, place: string): void {
    if (this.hello) throw new InputError(`${place}: a second hello; send it once`);
    const unknown = hello.reads?.find((name) => !this.dataflow.wiring.writers.has(name));
    if (unknown !== undefined)
      throw new InputError(`${place}: reads: no task writes ${quote(unknown)}; name a signal of a task's writes`);
    this.hello = hello;
  }

  /** All of them or none, since a command that is refused is not recorded. */
  private writeSignals(entries: readonly (readonly [string, number])[], place: string): void {
    const { ownSignals, dataflow } = this;
    const added = entries.filter(([name]) => !dataflow.wiring.names.has(name) && !ownSignals.has(name));
    if (ownSignals.size + added.length > MAX_OWN_SIGNALS) {
      throw new InputError(`${place}: signal: more than the limit of ${MAX_OWN_SIGNALS} names; report fewer signals`);
    }
    for (const [name] of added) ownSignals.add(name);
    for (const [name, value] of entries) {
      dataflow.values.set(name, value, this.tick * this.periodCycles);
      this.inputs.acceptSample(name);
    }
  }

  /** What the plant sent for the job wins over what its signals give. */
  private feed(task: number, job: number): JobInput | undefined {
    const [sent, read] = [this.inputs.take(task), this.dataflow.feed(task, job)];
    if (sent === undefined) return read;
    return { n: sent.n ?? read?.n, data: sent.data ?? read?.data };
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
    this.dataflow.onEvent(event);
    if (type === "overrun" || type === "miss" || type === "exceed" || type === "late") {
      this.emit({ type: type === "late" ? "miss" : type, tick, ...this.nameOf(event.task, event.job) });
    } else if (type === "drop") {
      const cause = { ...event.cause, ...this.nameOf(event.cause.task, event.cause.job) };
      this.emit({ type, tick, ...this.nameOf(event.task, event.job), cause });
    }
  }

  private onJobEnd(halted: HaltedJob): void {
    const { task, job, n, cycle, usedCycles, outcome } = halted;
    const where = { tick: this.tick, ...this.nameOf(task, job), cycle };
    if (outcome.ok) {
      const data = Buffer.from(outcome.output).toString(this.hello?.encoding);
      this.emit({ type: "output", ...where, n, usedCycles, result: outcome.result, data });
    } else this.emit({ type: "fault", ...where, reason: outcome.reason });
    this.dataflow.onJobEnd(halted);
  }

  private emit(event: JobEvent): void {
    this.digest.update(JSON.stringify(event));
    for (const listener of this.listeners) listener.onEvent?.(event, this.tick);
  }
}
