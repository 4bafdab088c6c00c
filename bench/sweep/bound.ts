/** The fewest lo-jobs that any scheduler could lose, knowing the future: a linear program, solved by HiGHS. */
import { createRequire } from "node:module";
import { InputError } from "../../emulator/input-error.js";
import { formatNumber } from "../../support/format.js";

export interface BoundJob {
  readonly releaseTick: number;
  readonly deadlineTick: number;
  readonly ticks: number;
  readonly isHi: boolean;
}

/** Lower bounds. No lo-job is saved at the cost of a hi-job. */
export interface LostJobs {
  readonly hi: number;
  readonly lo: number;
}

interface Solver {
  solve(problem: string, options: object): { Status: string; Columns: Record<string, { Primal: number }> };
}

/** Presolving finds little here, and takes longer than solving. */
const SOLVER_OPTIONS = { presolve: "off" };
const MAX_VARIABLES = 500_000;
/** More than the solver's error in a sum of shares of jobs. */
const SOLVER_ERROR = 1e-4;
/**
 * A whole lo-job is worth 1, so a tick of one at most that. The program is a network flow, in which one more tick for a
 * hi-job costs at most one tick of a lo-job. So any greater worth puts all hi-jobs first.
 */
const HI_TICK_WORTH = 2;

let solver: Promise<Solver> | undefined;

/**
 * Releases and deadlines cut time into intervals. A variable is the ticks that one job runs in one interval: at most
 * its length, and all together at most that times the workers, which McNaughton's rule can then schedule. A job counts
 * for the share of it that runs, so no real schedule finishes more.
 */
function formulate(jobs: readonly BoundJob[], workers: number): { problem: string; variablesByJob: string[][] } {
  const cuts = [...new Set(jobs.flatMap((job) => [job.releaseTick, job.deadlineTick]))].sort((a, b) => a - b);
  const placeOf = new Map(cuts.map((tick, place) => [tick, place]));
  const lengths = cuts.slice(1).map((tick, place) => tick - cuts[place]);
  const variablesByInterval: string[][] = lengths.map(() => []);
  const [objective, bounds]: string[][] = [[], []];
  const variablesByJob = jobs.map(({ releaseTick, deadlineTick, ticks, isHi }) => {
    const variables: string[] = [];
    for (let place = placeOf.get(releaseTick) as number; cuts[place] < deadlineTick; place++) {
      const name = `x${bounds.length}`;
      variables.push(name);
      variablesByInterval[place].push(name);
      objective.push(`${isHi ? HI_TICK_WORTH : 1 / ticks} ${name}`);
      bounds.push(`${name} <= ${lengths[place]}`);
    }
    if (bounds.length <= MAX_VARIABLES) return variables;
    throw new InputError(`--bound: a set needs more than ${formatNumber(MAX_VARIABLES)} variables; give fewer --ticks`);
  });
  const atMost = (variables: readonly string[], limit: number): string => `${variables.join(" + ")} <= ${limit}`;
  const constraints = [
    ...variablesByJob.map((variables, job) => atMost(variables, jobs[job].ticks)),
    ...variablesByInterval.flatMap((variables, place) =>
      variables.length > workers ? atMost(variables, workers * lengths[place]) : [],
    ),
  ];
  const parts = [
    "Maximize",
    objective.join("\n + "),
    "Subject To",
    constraints.join("\n"),
    "Bounds",
    bounds.join("\n"),
  ];
  return { problem: `${parts.join("\n")}\nEnd\n`, variablesByJob };
}

export async function fewestLostJobs(jobs: readonly BoundJob[], workers: number): Promise<LostJobs> {
  if (jobs.length === 0) return { hi: 0, lo: 0 };
  const { problem, variablesByJob } = formulate(jobs, workers);
  solver ??= createRequire(import.meta.url)("highs")() as Promise<Solver>;
  const { Status, Columns } = (await solver).solve(problem, SOLVER_OPTIONS);
  if (Status !== "Optimal") throw new Error(`HiGHS ended with the status ${Status}`);
  const lost = { hi: 0, lo: 0 };
  for (const [job, { ticks, isHi }] of jobs.entries()) {
    lost[isHi ? "hi" : "lo"] += 1 - variablesByJob[job].reduce((sum, name) => sum + Columns[name].Primal, 0) / ticks;
  }
  // The program counts the ticks of hi-jobs and not the jobs, so it shows only whether one must be lost.
  return { hi: Number(lost.hi > SOLVER_ERROR), lo: Math.max(0, Math.ceil(lost.lo - SOLVER_ERROR)) };
}
