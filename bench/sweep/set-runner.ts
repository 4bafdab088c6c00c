import { IdealEngine } from "../kernel/ideal.js";
import type { Counts } from "../kernel/tally.js";
import { generateTaskSet, seedOfSet } from "../tasksets/generate.js";
import type { TaskSet } from "../tasksets/task-set.js";
import type { SweepPlan } from "./plan.js";
import type { RunCounts, SetRecord } from "./totals.js";

/** Generates a set and runs it under every policy. Sets are numbered through all utilizations, from 0. */
export type SetRunner = (setNumber: number) => Promise<SetRecord>;

type PolicyRunner = (taskSet: TaskSet, seed: number) => Counts | Promise<Counts>;

export function setRunner(plan: SweepPlan): SetRunner {
  const { settings, seed, machine } = plan.identity;
  const runners = plan.policies.map((policy) => policyRunner(plan, policy));
  return async (setNumber) => {
    const utilization = settings.utilizations[Math.floor(setNumber / settings.sets)];
    const index = setNumber % settings.sets;
    const taskSet = generateTaskSet({ ...settings, utilization, index, seed, machine });
    const runs: RunCounts[] = [];
    for (const run of runners) runs.push(flatten(await run(taskSet, seedOfSet(seed, utilization, index))));
    return { utilization, index, runs };
  };
}

function policyRunner({ identity }: SweepPlan, policy: SweepPlan["policies"][number]): PolicyRunner {
  const { settings, machine } = identity;
  const ideal = new IdealEngine(policy);
  return (taskSet, seed) => ideal.run(taskSet, { ticks: settings.ticks, seed, tickCycles: machine.tickCycles });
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
