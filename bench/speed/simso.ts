/** The ideal engine beside SimSo: the same sets of 14 tasks, on one core, by CPU time. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../emulator/input-error.js";
import { DEFAULT_MACHINE } from "../../emulator/machine.js";
import { IdealEngine } from "../../runtime/scheduling/ideal.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import { packagePath } from "../../support/package-path.js";
import { generateTaskSet } from "../../tasksets/generate.js";
import type { TaskSet } from "../../tasksets/task-set.js";

export interface SimsoOptions {
  /** An interpreter that has SimPy 2; by default Debian's, for its python3-simpy. */
  readonly python?: string;
  readonly ticks?: number;
  /** Of each of our runs, which are too short to time alone. */
  readonly repeats?: number;
  /** That the two take with PD2; the fastest of each counts. */
  readonly turns?: number;
}

export interface SimsoComparison {
  readonly ticksPerSecond: number;
  readonly simsoTicksPerSecond: number;
  readonly ratio: number;
  /** EDF on one worker, in jobs a second over SimSo's: the lowest of the ratios at all quanta. */
  readonly edfRatio: number;
}

const UTILIZATIONS = [0.5, 0.75, 0.95];
/** Ticks to each of SimSo's, whose own time does not depend on the quantum. */
const FINENESSES = [1, 1000, 100_000];
const EDF_TICKS_FACTOR = 10;

function cpuSeconds(work: () => void): number {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

async function compareEdf(python: string, simsoFolder: string, ticks: number, repeats: number): Promise<number> {
  const engine = new IdealEngine(await loadPolicy("edf"));
  const taskSet = generateTaskSet({ utilization: 0.9, hiTasks: 0, loTasks: 14, workers: 1, method: "uunifast" });
  const simsoSeconds = timeSimso(python, simsoFolder, "EDF_mono", taskSet, ticks);
  const seconds = FINENESSES.map((fineness) => {
    const tasks = taskSet.tasks.map((task) => {
      const period = task.period * fineness;
      return { ...task, period, deadline: period, wcet: (task.wcet as number) * fineness };
    });
    const run = { ticks: ticks * fineness, seed: 1, tickCycles: DEFAULT_MACHINE.tickCycles };
    return cpuSeconds(() => {
      for (let repeat = 0; repeat < repeats; repeat++) engine.run({ workers: 1, tasks }, run);
    });
  });
  return (simsoSeconds * repeats) / Math.max(...seconds);
}

/** `simsoFolder` is a copy of SimSo's repository. Start-up is left out on both sides. */
export async function compareWithSimso(simsoFolder: string, options: SimsoOptions = {}): Promise<SimsoComparison> {
  const { python = "/usr/bin/python3", ticks = 5000, repeats = 300, turns = 1 } = options;
  if (!existsSync(join(simsoFolder, "simso", "schedulers", "PD2.py"))) {
    throw new InputError(`${simsoFolder}: holds no simso/schedulers/PD2.py; name a copy of SimSo's repository`);
  }
  const engine = new IdealEngine(await loadPolicy("pd2"));
  const { tickCycles } = DEFAULT_MACHINE;
  let [ourSeconds, simsoSeconds] = [0, 0];
  for (const utilization of UTILIZATIONS) {
    // SimSo has only jobs of fixed length.
    const taskSet = generateTaskSet({ utilization, hiTasks: 0, loTasks: 14 });
    const runOurs = (): void => {
      for (let seed = 0; seed < repeats; seed++) engine.run(taskSet, { ticks, seed, tickCycles });
    };
    const times = Array.from({ length: turns }, () => ({
      simso: timeSimso(python, simsoFolder, "PD2", taskSet, ticks),
      ours: cpuSeconds(runOurs) / repeats,
    }));
    simsoSeconds += Math.min(...times.map(({ simso }) => simso));
    ourSeconds += Math.min(...times.map(({ ours }) => ours));
  }
  const allTicks = ticks * UTILIZATIONS.length;
  return {
    ticksPerSecond: allTicks / ourSeconds,
    simsoTicksPerSecond: allTicks / simsoSeconds,
    ratio: simsoSeconds / ourSeconds,
    edfRatio: await compareEdf(python, simsoFolder, EDF_TICKS_FACTOR * ticks, repeats),
  };
}

function timeSimso(
  python: string,
  simsoFolder: string,
  scheduler: string,
  { workers, tasks }: TaskSet,
  ticks: number,
): number {
  const input = JSON.stringify({ scheduler, workers, tasks, ticks });
  const driver = packagePath("bench/speed/simso.py");
  const { status, stdout, stderr, error } = spawnSync(python, [driver, simsoFolder], { input, encoding: "utf8" });
  if (status !== 0) {
    const cause = stderr?.trim().split("\n").at(-1) || error?.message;
    throw new InputError(`${simsoFolder}: SimSo did not run (${cause}); install python3-simpy and python3-numpy`);
  }
  const { seconds, released } = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  // A release at the very end may fall on either side of it.
  const due = tasks.reduce((sum, { period }) => sum + Math.ceil(ticks / period), 0);
  if (Math.abs(released - due) > tasks.length) throw new Error(`SimSo released ${released} jobs, not ${due}`);
  return seconds;
}
