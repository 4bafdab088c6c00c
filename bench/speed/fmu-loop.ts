/** Whether a loop round an FMU runs faster than the plant that it stands for. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../support/package-path.js";
import { generateTaskSet } from "../../tasksets/generate.js";
import { readTaskSet } from "../../tasksets/read.js";
import { runWithPlant } from "../hil/hil.js";
import { tickSeconds } from "../hil/steered-run.js";
import { runTool } from "./c-programs.js";

const EXAMPLE = packagePath("examples/hil/motor");
/** The motor's chain brings the seven workers to about 90%. */
const SORTING = { hiTasks: 6, loTasks: 5, utilization: 0.8, workload: "qsort" };

export interface FmuLoopSpeed {
  readonly tasks: number;
  readonly emulatedSeconds: number;
  /** Emulated time over wall time, from the FMU's first value to its last. That includes the engine's warm-up. */
  readonly realTimeFactor: number;
}

/** The motor's chain of three beside eleven of the paper's tasks, each sorting, in lockstep on the fast engine. */
export async function measureFmuLoop(ticks = 4000): Promise<FmuLoopSpeed> {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-bench-"));
  try {
    const file = join(folder, "motor.fmu");
    runTool("sh", [join(EXAMPLE, "build.sh"), file], "gcc and zip");
    const chain = (await readTaskSet(join(EXAMPLE, "motor.json"))).taskSet.tasks.filter(({ writes }) => writes);
    const { workers, tasks: sorting } = generateTaskSet(SORTING);
    const tasks = [...chain, ...sorting];
    let [firstMs, lastMs] = [0, 0];
    const onCommand = (): void => {
      lastMs = performance.now();
      firstMs ||= lastMs;
    };
    const options = { ticks, listener: () => ({ onCommand }) };
    const { error, machine } = await runWithPlant({ workers, tasks }, { fmu: { file, set: [] } }, options);
    if (error !== undefined) throw new Error(error);
    const emulatedSeconds = ticks * tickSeconds(machine);
    return { tasks: tasks.length, emulatedSeconds, realTimeFactor: (1000 * emulatedSeconds) / (lastMs - firstMs) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
