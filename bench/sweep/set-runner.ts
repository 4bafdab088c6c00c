import { TaskSetRunner } from "../../runtime/runs/runner.js";
import { adaptTaskSet, byDeadline } from "../../runtime/runs/system.js";
import { Acceptance } from "../../runtime/scheduling/acceptance.js";
import type { Policy } from "../../runtime/scheduling/policies.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { drawTaskSet, seedOfSet } from "../../tasksets/draw.js";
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
  const taskSet = drawTaskSet(settings, { utilization, index, seed, machine });
  return { utilization, index, taskSet, seed: seedOfSet(seed, utilization, index) };
}

/** Gives a generated set the priorities and workers that the policy needs. */
export function adapterOf({ settings, machine }: SweepIdentity, policy: Policy): (taskSet: TaskSet) => TaskSet {
  const parts = { policy, machine, acceptance: new Acceptance(policy, machine.tickCycles) };
  return (taskSet) => adaptTaskSet(byDeadline(taskSet, policy.name), parts, settings.partition).taskSet;
}

/** Runs one set under every policy. */
export type SetRunner = (setNumber: number, signal?: AbortSignal) => Promise<SetRecord>;

export function setRunner({ identity, policies }: SweepPlan): SetRunner {
  const { engine, ticks, bound } = identity.settings;
  const lanes = policies.map((policy) => ({
    runner: new TaskSetRunner(policy, engine, identity.machine),
    adapt: adapterOf(identity, policy),
  }));
  return async (setNumber, signal) => {
    const { utilization, index, taskSet, seed } = setOf(identity, setNumber);
    const runs: RunCounts[] = [];
    for (const { runner, adapt } of lanes)
      runs.push(flatten(await runner.run(adapt(taskSet), { ticks, seed, signal })));
    if (bound) {
      const { boundCounts } = await import("./bound-lane.js");
      runs.push(await boundCounts(taskSet, { ticks, seed, tickCycles: identity.machine.tickCycles }, signal));
    }
    return { utilization, index, runs };
  };
}

let runnerOfThread: SetRunner | undefined;

/** For a thread of a sweep's pool, which only ever has one plan. */
export function runSetOnThread(setNumber: number, plan: SweepPlan): Promise<SetRecord> {
  runnerOfThread ??= setRunner(plan);
  return runnerOfThread(setNumber);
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
