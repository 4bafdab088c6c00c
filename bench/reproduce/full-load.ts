/** The sweep's sets at 100% utilization under `dmc`, split by whether rounding left them above 100%. */
import { IdealEngine } from "../../runtime/scheduling/ideal.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import { drawTaskSet, seedOfSet } from "../../tasksets/draw.js";
import type { SweepIdentity } from "../sweep/plan.js";

export interface SetGroup {
  readonly sets: number;
  readonly setsWithMiss: number;
}

export interface FullLoad {
  /** Sets that pass the acceptance test, and sets that fail it. */
  readonly accepted: SetGroup;
  readonly overloaded: SetGroup;
  /** Times that FIND_DROP found too few lo-jobs to drop, in the accepted sets. */
  readonly shortfalls: number;
}

export async function examineFullLoad({ settings, seed, machine }: SweepIdentity): Promise<FullLoad> {
  const engine = new IdealEngine(await loadPolicy("dmc"));
  const runs = Array.from({ length: settings.sets }, (_, index) =>
    engine.run(drawTaskSet(settings, { utilization: 1, index, seed, machine }), {
      ticks: settings.ticks,
      seed: seedOfSet(seed, 1, index),
      tickCycles: machine.tickCycles,
    }),
  );
  const accepted = runs.filter((run) => run.accepted);
  const group = (members: typeof runs): SetGroup => ({
    sets: members.length,
    setsWithMiss: members.filter(({ hi, lo }) => hi.missed + lo.missed > 0).length,
  });
  return {
    accepted: group(accepted),
    overloaded: group(runs.filter((run) => !run.accepted)),
    shortfalls: accepted.reduce((sum, run) => sum + run.shortfalls, 0),
  };
}
