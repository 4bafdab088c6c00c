/** The ideal engine beside SimSo: PD2 on the same sets of 14 tasks and 7 workers, on one core, by CPU time. */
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
}

export interface SimsoComparison {
  readonly ticksPerSecond: number;
  readonly simsoTicksPerSecond: number;
  readonly ratio: number;
}

const UTILIZATIONS = [0.5, 0.75, 0.95];

/** `simsoFolder` is a copy of SimSo's repository. Start-up is left out on both sides. */
export async function compareWithSimso(simsoFolder: string, options: SimsoOptions = {}): Promise<SimsoComparison> {
  const { python = "/usr/bin/python3", ticks = 5000, repeats = 300 } = options;
  if (!existsSync(join(simsoFolder, "simso", "schedulers", "PD2.py"))) {
    throw new InputError(`${simsoFolder}: holds no simso/schedulers/PD2.py; name a copy of SimSo's repository`);
  }
  const engine = new IdealEngine(await loadPolicy("pd2"));
  const { tickCycles } = DEFAULT_MACHINE;
  let [ourSeconds, simsoSeconds] = [0, 0];
  for (const utilization of UTILIZATIONS) {
    // SimSo has only jobs of fixed length.
    const taskSet = generateTaskSet({ utilization, hiTasks: 0, loTasks: 14 });
    simsoSeconds += timeSimso(python, simsoFolder, taskSet, ticks);
    const start = process.cpuUsage();
    for (let seed = 0; seed < repeats; seed++) engine.run(taskSet, { ticks, seed, tickCycles });
    const { user, system } = process.cpuUsage(start);
    ourSeconds += (user + system) / 1e6 / repeats;
  }
  const allTicks = ticks * UTILIZATIONS.length;
  return {
    ticksPerSecond: allTicks / ourSeconds,
    simsoTicksPerSecond: allTicks / simsoSeconds,
    ratio: simsoSeconds / ourSeconds,
  };
}

function timeSimso(python: string, simsoFolder: string, { workers, tasks }: TaskSet, ticks: number): number {
  const input = JSON.stringify({ workers, tasks, ticks });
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
