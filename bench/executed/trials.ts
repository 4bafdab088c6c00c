/** The runs of a sweep, one by one, for experiments that look inside them. */

import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { Filler, RunEngine } from "../../runtime/runs/defaults.js";
import { type RunOutcome, TaskSetRunner } from "../../runtime/runs/runner.js";
import type { JobRecord } from "../../runtime/runs/trace.js";
import type { Policy } from "../../runtime/scheduling/policies.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type PlanOptions, planSweep, type SweepPlan } from "../sweep/plan.js";
import { adapterOf, setOf } from "../sweep/set-runner.js";
import { thrashedKibibytes } from "../wcet/neighbours.js";

/** One set under one policy. Plain data, as it goes to worker threads. */
export interface Trial {
  readonly utilization: number;
  readonly taskSet: TaskSet;
  readonly seed: number;
  readonly policy: Policy;
  readonly engine: EmulatedEngine;
  /** What the lo-tasks run. */
  readonly filler: Filler;
  readonly ticks: number;
  readonly machine: Machine;
}

export function planTrials(options: PlanOptions, defaults: PlanOptions): Promise<SweepPlan> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return planSweep({ ...defaults, ...Object.fromEntries(given) });
}

/** Gives the tasks without a workload the n that a cache thrasher needs. The plain filler ignores it. */
function sizeFillers({ workers, tasks }: TaskSet, machine: Machine): TaskSet {
  const n = thrashedKibibytes(machine);
  return {
    workers,
    tasks: tasks.map((task) => (task.workload ? task : { ...task, loLimit: n, hiLimit: n, inputs: [n] })),
  };
}

export function trialsOf({ identity, policies }: SweepPlan, filler: Filler): Trial[] {
  const { engine, ticks, sets, utilizations } = identity.settings;
  if (engine === "ideal") throw new InputError("engine: this experiment executes its jobs; give fast or detailed");
  const allSets = Array.from({ length: utilizations.length * sets }, (_, setNumber) => setOf(identity, setNumber));
  const { machine } = identity;
  const adapters = policies.map((policy) => adapterOf(identity, policy));
  return allSets.flatMap((set) =>
    policies.map((policy, index) => ({
      ...set,
      taskSet: adapters[index](sizeFillers(set.taskSet, machine)),
      policy,
      engine,
      filler,
      ticks,
      machine,
    })),
  );
}

/** `jobs` are all that were released; `dueJobs` those that the counts cover. */
export async function runTrial(
  trial: Trial,
  engine: RunEngine,
): Promise<RunOutcome & Record<"jobs" | "dueJobs", readonly JobRecord[]>> {
  const { policy, machine, filler, taskSet, ticks, seed } = trial;
  const outcome = await new TaskSetRunner(policy, engine, machine, filler).run(taskSet, { ticks, seed, trace: true });
  const jobs = outcome.trace?.jobs ?? [];
  return { ...outcome, jobs, dueJobs: jobs.filter((job) => job.deadlineTick <= ticks) };
}

/** Adds up the fields that `zero` has. */
export function sumFields<Field extends string>(
  zero: Record<Field, number>,
  records: readonly Record<NoInfer<Field>, number>[],
): Record<Field, number> {
  const sum = (field: string): number => records.reduce((total, record) => total + record[field as Field], 0);
  return Object.fromEntries(Object.keys(zero).map((field) => [field, sum(field)])) as Record<Field, number>;
}

/** Groups each trial's result with those of the trials that have the same key, in order of first appearance. */
export function groupResults<Item, Key, Result>(
  items: readonly Item[],
  results: readonly Result[],
  keyOf: (item: Item) => Key,
): { key: Key; results: Result[] }[] {
  const groups = new Map<string, { key: Key; results: Result[] }>();
  for (const [index, item] of items.entries()) {
    const key = keyOf(item);
    const group = groups.get(JSON.stringify(key)) ?? { key, results: [] };
    group.results.push(results[index]);
    groups.set(JSON.stringify(key), group);
  }
  return [...groups.values()];
}

/** 0 if there is no whole. */
export function share(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}
