/** Runs task sets under one policy, in the same way on every engine. */

import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { finishInTurns } from "../../support/progress.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { KernelEvent } from "../scheduling/events.js";
import { IdealEngine } from "../scheduling/ideal.js";
import type { Policy } from "../scheduling/policies.js";
import type { Responses } from "../scheduling/responses.js";
import type { Counts } from "../scheduling/tally.js";
import { Dataflow, type DataflowSummary } from "../signals/dataflow.js";
import { hasSignals } from "../signals/wiring.js";
import type { Filler, RunEngine } from "./defaults.js";
import { EmulatedRun, type Execution } from "./emulated-run.js";
import { type FunctionCheck, FunctionWatch } from "./function-watch.js";
import { GuestLoader } from "./guest-loader.js";
import type { JobExecution } from "./task-context.js";
import { type Trace, TraceRecorder, type TraceSpan } from "./trace.js";

export interface SetOptions {
  readonly ticks: number;
  readonly seed: number;
  /** Keep a record of every job. Without it, memory does not grow with the ticks. */
  readonly trace?: boolean;
  readonly span?: TraceSpan;
  /** On the emulator: adds `functions` to the outcome. */
  readonly checksFunctions?: boolean;
  readonly responses?: Responses;
  readonly gdb?: number;
  readonly signal?: AbortSignal;
  readonly onTick?: (ticksDone: number) => void;
}

export interface RunOutcome extends Counts {
  readonly ticks: number;
  /** By the policy's acceptance test. A set that fails it runs all the same. */
  readonly accepted: boolean;
  /** On the emulator only. */
  readonly execution?: Execution;
  /** Each WCET function against what its jobs took. */
  readonly functions?: readonly FunctionCheck[];
  readonly trace?: Trace;
  /** If a task has signals. */
  readonly dataflow?: DataflowSummary;
}

/** Those who follow a run as it goes. A sweep has neither, and then no event is decoded for them. */
interface Observers {
  readonly recorder?: TraceRecorder;
  readonly dataflow?: Dataflow;
}

function eventListenerOf({
  recorder,
  dataflow,
}: Observers): ((event: KernelEvent, cycle?: number) => void) | undefined {
  if (!recorder && !dataflow) return undefined;
  return (event, cycle) => {
    recorder?.record(event, cycle);
    dataflow?.onEvent(event);
  };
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

  /** What is doubtful about the workloads that `run` executes. */
  async workloadWarnings(taskSet: TaskSet): Promise<string[]> {
    return this.engine === "ideal" ? [] : this.loader.checkWorkloads(taskSet);
  }

  async run(taskSet: TaskSet, options: SetOptions): Promise<RunOutcome> {
    const { engine, machine } = this;
    const { ticks, seed, trace, span } = options;
    const recorder = trace ? new TraceRecorder(timerPeriodCycles(machine), span) : undefined;
    const onFlow = recorder?.recordFlow.bind(recorder);
    const dataflow = taskSet.tasks.some(hasSignals)
      ? new Dataflow(taskSet, { machine, seed, isIdeal: engine === "ideal", onFlow })
      : undefined;
    const observers = { recorder, dataflow };
    const outcome =
      engine === "ideal"
        ? await this.runIdeal(taskSet, options, observers)
        : await this.runEmulated(engine, taskSet, options, observers);
    return {
      ...outcome,
      ...(dataflow && { dataflow: dataflow.summarize(ticks) }),
      ...(recorder && { trace: recorder.finish(ticks) }),
    };
  }

  private async runIdeal(taskSet: TaskSet, options: SetOptions, observers: Observers): Promise<RunOutcome> {
    const { ticks, seed, responses, gdb, signal, onTick } = options;
    if (gdb !== undefined) {
      throw new InputError("--gdb: the ideal engine runs no machine code; give --engine detailed or fast");
    }
    this.ideal ??= new IdealEngine(this.policy);
    const { tickCycles } = this.machine;
    const steps = this.ideal.steps(taskSet, {
      ticks,
      seed,
      tickCycles,
      responses,
      onEvent: eventListenerOf(observers),
    });
    return { ticks, ...(await finishInTurns(steps, signal, onTick)) };
  }

  private async runEmulated(
    engine: EmulatedEngine,
    taskSet: TaskSet,
    options: SetOptions,
    observers: Observers,
  ): Promise<RunOutcome> {
    const { machine } = this;
    const { ticks, seed, responses, gdb, signal, onTick } = options;
    const { recorder, dataflow } = observers;
    const watch = options.checksFunctions ? new FunctionWatch(taskSet, machine.tickCycles) : undefined;
    const listeners = {
      onEvent: eventListenerOf(observers),
      onJobSettled: (job: JobExecution): void => {
        watch?.add(job);
        recorder?.recordExecution(job);
      },
      onJobEnd: dataflow?.onJobEnd.bind(dataflow),
      feed: dataflow?.feed.bind(dataflow),
    };
    const settings = { engine, ticks, seed, machine, responses, gdb, ...listeners };
    const run = await EmulatedRun.start(taskSet, await this.loader.load(taskSet), settings, signal);
    const result = await finishInTurns(run.steps(), signal, onTick);
    return watch ? { ...result, functions: watch.checks } : result;
  }
}
