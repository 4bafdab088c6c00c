import { checkOptions, type Given } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { quote, quoteAll } from "../../support/quote.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { Responses, type TaskResponses } from "../scheduling/responses.js";
import type { PathLatency } from "../signals/latency.js";
import type { SignalSummary } from "../signals/series.js";
import { Wiring } from "../signals/wiring.js";
import { chooseEngine } from "./debugged-engine.js";
import type { RunEngine } from "./defaults.js";
import { describeFunctionChecks } from "./function-watch.js";
import { runLength } from "./length.js";
import { RUN_OPTIONS } from "./options.js";
import { type RunOutcome, TaskSetRunner } from "./runner.js";
import type { TaskSetSource } from "./source.js";
import { loadSystem, type Reading } from "./system.js";
import { checkScheduleSize, scheduleOf, type TraceSpan } from "./trace.js";

export type RunOptions = Given<typeof RUN_OPTIONS>;

export interface RunSettings {
  readonly policy: string;
  readonly engine: RunEngine;
  readonly ticks: number;
  readonly taskSet: TaskSet;
}

export interface RunResult extends Provenance<RunSettings>, Omit<RunOutcome, "dataflow">, Reading {
  /** `responseBound` is the analysis's, where it gives one. */
  readonly tasks: readonly (TaskResponses & { readonly responseBound: number | null })[];
  /** These two are present if a task has signals. The ideal engine gives no signal a value. */
  readonly signals?: readonly SignalSummary[];
  readonly latency?: readonly PathLatency[];
  /** `schedule[t]` lists the names of the tasks run in tick t. */
  readonly schedule?: readonly (readonly string[])[];
}

function describeUncounted(tasks: readonly TaskResponses[], ticks: number): string[] {
  const idle = tasks.filter(({ jobs }) => jobs === 0).map(({ name }) => name);
  const [behind] = tasks.toSorted((a, b) => b.waiting - a.waiting);
  return [
    idle.length > 0 &&
      `no job of ${quoteAll(idle)} is due within the ${ticks} ticks, so none is counted; give more --ticks`,
    behind.waiting > 0 &&
      behind.missed > 0 &&
      `${quote(behind.name)} ends the run with a backlog of ${behind.waiting} jobs`,
  ].filter((warning) => warning !== false);
}

function describeSensors(taskSet: TaskSet): string[] {
  const { sensors } = new Wiring(taskSet);
  return sensors.length > 0 ? [`with no plant, these signals stay at 0: ${quoteAll(sensors)}; rmtp hil takes one`] : [];
}

/** Runs one task set. Only jobs due within the run are counted. */
export function runTaskSet(source: TaskSetSource, options: RunOptions = {}): Promise<RunResult> {
  return runWithSpan(source, options);
}

/** With `span`, the trace holds only as much of the run as fits from there on. */
export async function runWithSpan(source: TaskSetSource, given: RunOptions, span?: TraceSpan): Promise<RunResult> {
  const options = checkOptions(RUN_OPTIONS, given);
  const { engine, warnings: engineWarnings } = chooseEngine(options, given.engine);
  const { seed, gdb, signal, onProgress } = options;
  const { taskSet, policy, machine, acceptance, reading } = await loadSystem(source, options);
  const ticks = runLength(taskSet, policy, engine, options.ticks);
  if (options.schedule) checkScheduleSize(taskSet, ticks);
  const { accepted, bounds } = acceptance.judge(taskSet);
  const responses = new Responses(taskSet);
  const runner = new TaskSetRunner(policy, engine, machine);
  const { trace, dataflow, ...outcome } = await runner.run(taskSet, {
    ticks,
    seed,
    gdb,
    signal,
    responses,
    checksFunctions: true,
    trace: options.trace || options.schedule,
    // A schedule lists every tick.
    span: options.schedule ? undefined : span,
    onTick: (done) => onProgress?.(`running ${policy.name} on the ${engine} engine`, done, ticks),
  });
  const tasks = responses.byTask().map((task) => ({ ...task, responseBound: bounds.get(task.name) ?? null }));
  return {
    ...provenance("run", seed, { policy: policy.name, engine, ticks, taskSet }, machine),
    ...outcome,
    accepted,
    tasks,
    ...reading,
    ...(dataflow && { signals: dataflow.signals, latency: dataflow.latency }),
    warnings: [
      ...reading.warnings,
      ...engineWarnings,
      ...(await runner.workloadWarnings(taskSet)),
      ...describeUncounted(tasks, ticks),
      ...describeFunctionChecks(outcome.functions ?? []),
      ...(dataflow?.warnings ?? []),
      ...(dataflow && engine !== "ideal" ? describeSensors(taskSet) : []),
    ],
    ...(trace && options.schedule && { schedule: scheduleOf(trace, taskSet) }),
    ...(options.trace && { trace }),
  };
}
