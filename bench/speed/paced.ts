/** Whether the fast engine keeps up with the wall clock at the chip's own speed. */
import { DEFAULT_MACHINE } from "../../emulator/machine.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import { generateTaskSet } from "../../tasksets/generate.js";
import { type Lateness, Pacer } from "../hil/pacer.js";
import { SteeredRun, tickSeconds } from "../hil/steered-run.js";

const WARM_UP_TICKS = 400;

export interface PacedSpeed extends Lateness {
  /** Measured after the warm-up. */
  readonly ticks: number;
  readonly warmUpTicks: number;
  /** The share of the wall time that went into emulating. Real time holds while this stays below 1. */
  readonly load: number;
}

/** The paper's 14 tasks at 90% utilization, each sorting, under `dmc` and the paced clock of `rmtp hil`. */
export async function measurePacedLateness(ticks = 4000): Promise<PacedSpeed> {
  const machine = DEFAULT_MACHINE;
  const taskSet = generateTaskSet({ utilization: 0.9, workload: "qsort" });
  const run = await SteeredRun.start(
    { taskSet, machine, policy: await loadPolicy("dmc") },
    {
      engine: "fast",
      ticks: WARM_UP_TICKS + ticks,
      seed: 1,
    },
  );
  const tickMs = 1000 * tickSeconds(machine);
  const pacer = new Pacer(tickMs, WARM_UP_TICKS);
  let busyMs = 0;
  while (!run.isOver) {
    await pacer.waitFor(run.tick, () => false);
    const startMs = performance.now();
    run.step();
    if (run.tick > WARM_UP_TICKS) busyMs += performance.now() - startMs;
  }
  return { ticks, warmUpTicks: WARM_UP_TICKS, load: busyMs / (ticks * tickMs), ...pacer.lateness() };
}
