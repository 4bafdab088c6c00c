import { TaskSetRunner } from "../../runtime/runs/runner.js";
import { adaptTaskSet, byDeadline } from "../../runtime/runs/system.js";
import { Acceptance } from "../../runtime/scheduling/acceptance.js";
import { loadPolicy, type Policy } from "../../runtime/scheduling/policies.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { drawTaskSet, seedOfSet } from "../../tasksets/draw.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { boundCounts } from "./bound-lane.js";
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

type SetRunner = (setNumber: number, signal?: AbortSignal) => Promise<SetRecord>;
/** Runs a set under one policy. */
type Lane = (set: SweepSet, signal?: AbortSignal) => Promise<RunCounts>;

/** The bound starts from this policy's run, since it loses the fewest jobs. */
const WITNESS_POLICY = "guarded";

function laneOf(identity: SweepIdentity, policy: Policy): Lane {
  const { engine, ticks } = identity.settings;
  const runner = new TaskSetRunner(policy, engine, identity.machine);
  const adapt = adapterOf(identity, policy);
  return async ({ taskSet, seed }, signal) => flatten(await runner.run(adapt(taskSet), { ticks, seed, signal }));
}

function setRunner({ identity, policies }: SweepPlan): SetRunner {
  const { ticks, bound } = identity.settings;
  const lanes = policies.map((policy) => laneOf(identity, policy));
  const witnessPlace = policies.findIndex(({ name, isShipped }) => isShipped && name === WITNESS_POLICY);
  let witnessLane: Lane | undefined;
  const runWitness: Lane = async (set, signal) => {
    witnessLane ??= laneOf(identity, await loadPolicy(WITNESS_POLICY));
    return witnessLane(set, signal);
  };
  return async (setNumber, signal) => {
    const set = setOf(identity, setNumber);
    const { utilization, index, taskSet, seed } = set;
    const runs: RunCounts[] = [];
    for (const lane of lanes) runs.push(await lane(set, signal));
    if (bound) {
      const witness = witnessPlace >= 0 ? runs[witnessPlace] : await runWitness(set, signal);
      runs.push(await boundCounts(taskSet, { ticks, seed, tickCycles: identity.machine.tickCycles }, witness));
    }
    return { utilization, index, runs };
  };
}

/** Each thread compiles a plan's kernels and workloads once. */
const runners = new WeakMap<SweepPlan, SetRunner>();

/** Runs one set under every policy. */
export function runSet(setNumber: number, plan: SweepPlan, signal?: AbortSignal): Promise<SetRecord> {
  const runner = runners.get(plan) ?? setRunner(plan);
  runners.set(plan, runner);
  return runner(setNumber, signal);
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
