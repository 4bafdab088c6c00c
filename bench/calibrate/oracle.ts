/** Tells the search how the measurements come out on a machine, in a time that does not grow with their sizes. */
import { max, sum } from "simple-statistics";
import type { Machine } from "../../emulator/machine.js";
import type { JobCost, Rig } from "./rig.js";
import type { Oracle } from "./search.js";
import type { Point, Space } from "./space.js";

/** A measurement as the rig knows it: one batch for each repeat. */
export interface Subject {
  readonly batches: readonly number[];
  readonly cycles: number;
}

/** What a short run of all the measurements may take on one machine, at an effort of 1. */
const INSTRUCTIONS_FOR_MACHINE = 16_000_000;

interface Probe {
  /** The repeat that was slowest on the starting machine, and its jobs there. */
  readonly batch: number;
  readonly jobs: readonly JobCost[];
  readonly cutAtCycles: number | undefined;
}

function slowest(jobs: readonly JobCost[]): number {
  return max(jobs.map(({ cycles }) => cycles));
}

/** As `wcet` gives it: the slowest job of all repeats. */
export async function measureWhole(rig: Rig, { batches }: Subject, machine: Machine): Promise<number> {
  return slowest((await Promise.all(batches.map((batch) => rig.run({ batch, machine })))).flat());
}

/** The largest share of the total that any one may have, when the small ones have all that they need. */
function fairShare(needs: readonly number[], total: number): number {
  let left = total;
  for (const [served, need] of needs.toSorted((a, b) => a - b).entries()) {
    const share = left / (needs.length - served);
    if (need > share) return share;
    left -= need;
  }
  return Number.POSITIVE_INFINITY;
}

async function chooseProbes(
  rig: Rig,
  subjects: readonly Subject[],
  machine: Machine,
  effort: number,
): Promise<Probe[]> {
  const chosen = await Promise.all(
    subjects.map(async ({ batches }) => {
      const runs = await Promise.all(
        batches.map(async (batch) => ({ batch, jobs: await rig.run({ batch, machine }) })),
      );
      return runs.reduce((worst, run) => (slowest(run.jobs) > slowest(worst.jobs) ? run : worst));
    }),
  );
  const needs = chosen.map(({ jobs }) => sum(jobs.map(({ instructions }) => instructions)));
  const allowed = fairShare(needs, effort * INSTRUCTIONS_FOR_MACHINE);
  return chosen.map((run, at) => ({
    ...run,
    cutAtCycles: needs[at] > allowed ? Math.ceil((subjects[at].cycles * allowed) / needs[at]) : undefined,
  }));
}

export async function createOracle(
  rig: Rig,
  space: Space,
  subjects: readonly Subject[],
  effort: number,
  onMachine: () => void,
): Promise<Oracle> {
  const start = space.machineAt(space.home);
  const probes = await chooseProbes(rig, subjects, start, effort);
  // A job that was cut short is taken to go on at the same pace.
  const runShort = async ({ batch, jobs, cutAtCycles }: Probe, machine: Machine): Promise<number> => {
    const parts = await rig.run({ batch, machine, ...(cutAtCycles && { cutAtCycles }) });
    return max(parts.map((part, at) => (part.cycles * jobs[at].instructions) / Math.max(1, part.instructions)));
  };
  const shortAtStart = await Promise.all(probes.map((probe) => runShort(probe, start)));
  const estimate = async (point: Point): Promise<number[]> => {
    const cycles = await Promise.all(probes.map((probe) => runShort(probe, space.machineAt(point))));
    onMachine();
    return cycles.map((value, at) => Math.log(value / shortAtStart[at]));
  };
  const measure = (point: Point): Promise<number[]> =>
    Promise.all(
      probes.map(async ({ batch, jobs }) =>
        Math.log(slowest(await rig.run({ batch, machine: space.machineAt(point) })) / slowest(jobs)),
      ),
    );
  return {
    target: subjects.map(({ cycles }, at) => Math.log(cycles / slowest(probes[at].jobs))),
    estimate: (points) => Promise.all(points.map(estimate)),
    measure,
  };
}
