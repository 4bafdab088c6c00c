/** A task set on the emulator: the kernel on thread 0, and each task in a context of its own. */

import { ContextState } from "../../emulator/core/context.js";
import { type EmulatedEngine, Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { Steps } from "../../support/progress.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import type { Debugger } from "../debug/debugger.js";
import { openDebugger } from "../debug/open.js";
import { FAILURE_STATUS } from "../programs/copy.js";
import { EventDecoder, type KernelEvent } from "../scheduling/events.js";
import { ReleaseCursor, ReleaseDevice } from "../scheduling/release-device.js";
import type { Responses } from "../scheduling/responses.js";
import { type Counts, Tally } from "../scheduling/tally.js";
import type { Guests } from "./guest-loader.js";
import { type BootedKernel, kernelError, loadKernel } from "./kernel-context.js";
import { type KernelLoad, KernelMeter, type KernelTick } from "./kernel-meter.js";
import { type HaltedJob, type JobExecution, type JobInput, TaskContext } from "./task-context.js";
import { isJobEnding, type JobEnding, type JobFault, type TaskUsage, UsageTotals } from "./usage.js";

/** A kernel that spends longer than this on one tick is taken to hang. */
const MAX_KERNEL_TICK_CYCLES = 100_000_000;

export interface RunListeners {
  readonly onEvent?: (event: KernelEvent, cycle: number) => void;
  /** A job has returned or trapped, just now; the kernel learns of it by the next tick. */
  readonly onJobEnd?: (job: HaltedJob) => void;
  /** Follows the event with which the kernel ended a job, in whatever way. */
  readonly onJobSettled?: (job: JobExecution) => void;
  readonly onKernelTick?: (tick: KernelTick) => void;
}

export interface EmulatedRunOptions extends RunListeners {
  readonly engine?: EmulatedEngine;
  /** Without it the run has no end, and jobs count from their release. */
  readonly ticks?: number;
  readonly seed?: number;
  readonly machine?: Machine;
  readonly responses?: Responses;
  /** Leaves the releases of tick 0 on the clock, to measure what boot otherwise does. */
  readonly startsCold?: boolean;
  /** The port on which `EmulatedRun.start` waits for a debugger. That selects the detailed engine. */
  readonly gdb?: number;
  /** Asked at each release for what the outside world has to say of the job. */
  readonly feed?: (task: number, job: number) => JobInput | undefined;
}

export interface Execution {
  readonly cycles: number;
  /** On the clock, the kernel's included. */
  readonly instructions: number;
  readonly kernel: KernelLoad;
  readonly tasks: readonly TaskUsage[];
  readonly faults: readonly JobFault[];
}

export interface EmulatedResult extends Counts {
  readonly ticks: number;
  readonly accepted: boolean;
  readonly execution: Execution;
}

export interface Release {
  readonly task: number;
  readonly job: number;
  readonly n: number;
}

/** Goes a tick at a time, and keeps nothing for a tick or a job once it is over. */
export class EmulatedRun {
  /** The tick that `step` runs next. */
  tick = 0;
  private readonly ticks: number;
  private readonly emulator: Emulator;
  private readonly tasks: readonly TaskContext[];
  private readonly tally: Tally;
  private readonly meter: KernelMeter;
  private readonly usage: UsageTotals;
  private readonly kernel: BootedKernel;
  /** By task, with `feed` only: the first of its releases that has not been collected in `due`. */
  private readonly cursors: readonly ReleaseCursor[];
  /** The releases of the next tick, which `feed` is yet to be asked about. */
  private readonly due: Omit<Release, "n">[] = [];

  /** As the constructor, but first waits for a debugger if the options ask for one. */
  static async start(
    taskSet: TaskSet,
    guests: Guests,
    options: EmulatedRunOptions,
    signal?: AbortSignal,
  ): Promise<EmulatedRun> {
    checkWorkers(taskSet, options.machine ?? DEFAULT_MACHINE);
    const attached = await openDebugger(options.gdb, signal);
    try {
      return new EmulatedRun(taskSet, guests, options, attached);
    } catch (error) {
      attached?.end(FAILURE_STATUS);
      throw error;
    }
  }

  constructor(
    private readonly taskSet: TaskSet,
    guests: Guests,
    private readonly options: EmulatedRunOptions,
    private readonly attached?: Debugger,
  ) {
    const { engine = "fast", ticks = LIMITS.ticks, seed = 1, machine = DEFAULT_MACHINE } = options;
    checkWorkers(taskSet, machine);
    const emulator = new Emulator({
      machine,
      engine,
      programs: [guests.kernel, ...guests.tasks],
      inspector: attached?.journals,
    });
    attached?.attach(emulator, [
      ...taskSet.tasks.map(({ name }, index) => ({ name, context: emulator.contexts[index + 1] })),
      { name: "kernel", context: emulator.contexts[0] },
    ]);
    this.ticks = ticks;
    this.emulator = emulator;
    this.tasks = taskSet.tasks.map((task, index) => new TaskContext(emulator, task, index, seed));
    this.tally = new Tally(taskSet, ticks, options.responses);
    this.cursors = options.feed ? taskSet.tasks.map((task, index) => new ReleaseCursor(task, index, seed)) : [];
    this.meter = new KernelMeter(emulator, options.onKernelTick);
    this.usage = new UsageTotals(taskSet);
    this.connectDevices(seed);
    this.kernel = loadKernel(emulator, taskSet, ticks);
  }

  /** The jobs that the next `step` releases, but for those that come `after` another. */
  upcomingReleases(): Release[] {
    this.collectDueJobs();
    return this.due.map(({ task, job }) => ({ task, job, n: this.tasks[task].inputOf(job).n }));
  }

  /** The thread executes nothing in the next `ticks` ticks. The kernel does not know, and charges its jobs as usual. */
  stallWorker(thread: number, ticks: number): void {
    const { workers } = this.taskSet;
    if (!Number.isInteger(thread) || thread < 1 || thread > workers) {
      throw new InputError(`thread ${thread} is no worker; give a number from 1 to ${workers}`);
    }
    this.emulator.stall(thread, (this.tick + ticks) * this.emulator.timer.periodCycles);
  }

  /** Runs one period of the timer. */
  step(): void {
    if (this.options.feed) {
      this.collectDueJobs();
      for (const { task, job } of this.due.splice(0)) this.feed(task, job);
    }
    if (this.tick === 0) this.kernel.start(this.options.startsCold);
    this.tick++;
    this.runUntil(this.tick * this.emulator.timer.periodCycles);
  }

  /** Runs the ticks that are left, and lets the kernel settle the jobs that are due at their end. */
  *steps(): Steps<EmulatedResult> {
    const { emulator } = this;
    let status = FAILURE_STATUS;
    try {
      while (this.tick < this.ticks) {
        this.step();
        yield this.tick;
      }
      while (emulator.contexts[0].state === ContextState.Ready) {
        this.runUntil(emulator.cycle + emulator.timer.periodCycles);
        yield this.tick;
      }
      status = 0;
      return this.result();
    } finally {
      this.close(status);
    }
  }

  /** Tells a debugger, if there is one, that the run is over. `steps` does so by itself. */
  close(status = 0): void {
    this.attached?.end(status);
  }

  result(): EmulatedResult {
    const { emulator, usage } = this;
    const instructions = emulator.contexts.reduce((sum, context) => sum + context.counters.instructions, 0);
    const execution = {
      cycles: emulator.cycle,
      instructions,
      kernel: this.meter.load,
      tasks: usage.tasks,
      faults: [...usage.faults],
    };
    return { ticks: this.tick, accepted: this.kernel.accepted, ...structuredClone(this.tally.counts), execution };
  }

  private collectDueJobs(): void {
    for (const cursor of this.cursors) {
      for (; cursor.tick <= this.tick; cursor.advance()) this.due.push({ task: cursor.index, job: cursor.job });
    }
  }

  private feed(task: number, job: number): void {
    const input = this.options.feed?.(task, job);
    if (input) this.tasks[task].supplyInput(job, input);
  }

  /** Throws if the kernel has been busy with one tick for too long. */
  private runUntil(cycle: number): void {
    const { emulator, meter } = this;
    emulator.run(cycle);
    const busySinceCycle = Math.max(meter.lastTickEndCycle, meter.ticks * emulator.timer.periodCycles);
    if (emulator.cycle - busySinceCycle > MAX_KERNEL_TICK_CYCLES) throw kernelError(emulator.contexts[0]);
  }

  private connectDevices(seed: number): void {
    const { emulator, tasks, tally } = this;
    const decoder = new EventDecoder(this.taskSet, seed, (event) => this.receive(event));
    const device = new ReleaseDevice(this.taskSet, seed, (task, job) => this.feed(task, job));
    emulator.releasePort = device;
    emulator.mailbox.takeInputSize = (contextIndex) => tasks[contextIndex - 1].takeInputSize();
    emulator.onReset = (context) => tasks[context.index - 1].reset();
    emulator.eventPort.onEvent = (header, value) => {
      tally.accept(header, value);
      device.accept(header);
      decoder.accept(header, value);
    };
    emulator.onHalt = (context, _cycle, thread) => {
      if (context.index > 0) this.halt(tasks[context.index - 1], thread.index);
      else if (context.state !== ContextState.Returned) throw kernelError(context);
    };
  }

  private halt(task: TaskContext, thread?: number): void {
    const job = task.halt(thread);
    this.options.onJobEnd?.(job);
  }

  private receive(event: KernelEvent): void {
    if (event.kind === "phase") this.meter.enter(event.phase);
    if (isJobEnding(event)) this.settle(event);
    else this.options.onEvent?.(event, this.emulator.cycle);
  }

  private settle(ending: JobEnding): void {
    const task = this.tasks[ending.task];
    if (task.hasHaltedUnseen) this.halt(task);
    const execution = task.execution();
    this.usage.add(ending, execution, () => task.explainCrash());
    this.options.onEvent?.(ending, this.emulator.cycle);
    this.options.onJobSettled?.(execution);
  }
}

function checkWorkers({ workers }: TaskSet, { hardwareThreads }: Machine): void {
  if (workers < hardwareThreads) return;
  throw new InputError(
    `workers: ${workers} do not fit beside the kernel on ${hardwareThreads} hardware threads; ` +
      `give at most ${hardwareThreads - 1}, raise hardwareThreads in a machine file, or use the ideal engine`,
  );
}
