/** Runs task sets under one policy, in the same way on every engine. */

import { InputError } from "../../emulator/input-error.js";
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { IdealEngine } from "../scheduling/ideal.js";
import type { Policy } from "../scheduling/policies.js";
import type { Counts } from "../scheduling/tally.js";
import type { Filler, RunEngine } from "./defaults.js";
import { EmulatedRun, type Execution } from "./emulated-run.js";
import { GuestLoader } from "./guest-loader.js";
import { type Trace, TraceRecorder } from "./trace.js";

/** A trace grows by an entry with each tick of each busy worker, and by several with each job. */
const MAX_TRACE_ENTRIES = 2_000_000;
const ENTRIES_OF_A_JOB = 4;

export interface SetOptions {
  readonly ticks: number;
  readonly seed: number;
  /** Keep a record of every job. Without it, memory does not grow with the ticks. */
  readonly trace?: boolean;
  /** Called on the emulator only. */
  readonly onTick?: (ticksDone: number) => void;
}

export interface RunOutcome extends Counts {
  readonly ticks: number;
  /** By the policy's acceptance test. A set that fails it runs all the same. */
  readonly accepted: boolean;
  /** On the emulator only. */
  readonly execution?: Execution;
  readonly trace?: Trace;
}

/** Keep one for many sets: it compiles the kernel and each workload once. */
export class TaskSetRunner {
  private ideal?: IdealEngine;
  private readonly loader: GuestLoader;

  constructor(
    private readonly policy: Policy,
    private readonly engine: RunEngine,
    private readonly machine: Machine,
    filler?: Filler,
  ) {
    this.loader = new GuestLoader(policy, filler);
  }

  async run(taskSet: TaskSet, options: SetOptions): Promise<RunOutcome> {
    if (!options.trace) return this.execute(taskSet, options);
    checkTraceSize(taskSet, options.ticks);
    const recorder = new TraceRecorder(timerPeriodCycles(this.machine));
    const outcome = await this.execute(taskSet, options, recorder);
    return { ...outcome, trace: recorder.finish(options.ticks) };
  }

  private async execute(taskSet: TaskSet, options: SetOptions, recorder?: TraceRecorder): Promise<RunOutcome> {
    const { engine, machine } = this;
    const { ticks, seed } = options;
    const onEvent = recorder?.record.bind(recorder);
    if (engine === "ideal") {
      this.ideal ??= new IdealEngine(this.policy);
      return { ticks, ...this.ideal.run(taskSet, { ticks, seed, tickCycles: machine.tickCycles, onEvent }) };
    }
    const onJobSettled = recorder?.recordExecution.bind(recorder);
    const guests = await this.loader.load(taskSet);
    return new EmulatedRun(taskSet, guests, { engine, ticks, seed, machine, onEvent, onJobSettled }).finish(
      options.onTick,
    );
  }
}

function checkTraceSize({ workers, tasks }: TaskSet, ticks: number): void {
  const jobsPerTick = tasks.reduce((sum, task) => sum + 1 / task.period, 0);
  const maxTicks = Math.floor(MAX_TRACE_ENTRIES / (Math.min(workers, tasks.length) + ENTRIES_OF_A_JOB * jobsPerTick));
  if (ticks <= maxTicks) return;
  throw new InputError(
    `--ticks: a schedule, chart, trace or list of jobs of this set holds at most ${maxTicks} ticks, not ${ticks}; ` +
      "give fewer, or ask for the counts alone",
  );
}
