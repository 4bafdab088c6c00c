import { TaskSetRunner } from "../../runtime/runs/runner.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { generateTaskSet, seedOfSet } from "../../tasksets/generate.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { SweepIdentity, SweepPlan } from "./plan.js";
import type { RunCounts, SetRecord } from "./totals.js";

export interface SweepSet {
  readonly utilization: number;
  /** Among the sets of its utilization. */
  readonly index: number;
  readonly taskSet: TaskSet;
  /** Of its inputs. */
  readonly seed: number;
}

/** Sets are numbered through all utilizations, from 0. */
export function setOf({ settings, seed, machine }: SweepIdentity, setNumber: number): SweepSet {
  const utilization = settings.utilizations[Math.floor(setNumber / settings.sets)];
  const index = setNumber % settings.sets;
  const taskSet = generateTaskSet({ ...settings, utilization, index, seed, machine });
  return { utilization, index, taskSet, seed: seedOfSet(seed, utilization, index) };
}

/** Runs one set under every policy. */
export type SetRunner = (setNumber: number) => Promise<SetRecord>;

export function setRunner({ identity, policies }: SweepPlan): SetRunner {
  const { engine, ticks } = identity.settings;
  const runners = policies.map((policy) => new TaskSetRunner(policy, engine, identity.machine));
  return async (setNumber) => {
    const { utilization, index, taskSet, seed } = setOf(identity, setNumber);
    const runs: RunCounts[] = [];
    for (const runner of runners) runs.push(flatten(await runner.run(taskSet, { ticks, seed })));
    return { utilization, index, runs };
  };
}

function flatten({ hi, lo, preemptions, migrations }: Counts): RunCounts {
  return {
    hiReleased: hi.released,
    hiOverran: hi.overran,
    hiMissed: hi.missed,
    loReleased: lo.released,
    loFinished: lo.finished,
    loDropped: lo.dropped,
    loMissed: lo.missed,
    exceeded: hi.exceeded + lo.exceeded,
    preemptions,
    migrations,
  };
}
