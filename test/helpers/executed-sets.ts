import { scaleTask } from "#bench/executed/wcet-scaling";
import { generateTaskSet } from "#bench/index";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { TaskSetRunner } from "#runtime/runs/runner";
import { loadPolicy } from "#runtime/scheduling/policies";
import { largestInputWithin } from "#tasksets/wcet-function";

/** `rmtp wcet qsort`, rounded. */
const QSORT = { model: "nlogn", a: 403, b: 80_000, log: "e" };
const SCALES = [0.5, 0.7, 0.9, 1, 1.3];
const UTILIZATIONS = [0.8, 0.9, 0.95, 1];
const { tickCycles } = DEFAULT_MACHINE;

function asSort(task) {
  const n = largestInputWithin(QSORT, task.wcet, 5000, tickCycles);
  return { ...task, workload: "qsort", wcet: QSORT, loLimit: n, hiLimit: n, inputs: [n] };
}

/** Twenty seeds in a row cover every pair of a scale and a load. `beside` is what the lo-tasks run. */
export function executedSet(seed, beside) {
  const [scale, utilization] = [SCALES[seed % SCALES.length], UTILIZATIONS[seed % UTILIZATIONS.length]];
  const drawn = generateTaskSet({ utilization, seed, wcet: QSORT, workload: "qsort", inputs: { mean: 700, sd: 200 } });
  const tasks = drawn.tasks.map((task) => {
    if (task.criticality === "hi") return scaleTask(task, scale, Math.max(1, scale), tickCycles);
    if (beside === "qsort") return scaleTask(asSort(task), scale, Math.max(1, scale), tickCycles);
    return { ...task, loLimit: 64, hiLimit: 64, inputs: [64] };
  });
  return { ...drawn, tasks };
}

export async function execute(taskSet, policy, beside, options) {
  const filler = beside === "qsort" ? undefined : beside;
  return new TaskSetRunner(await loadPolicy(policy), "fast", DEFAULT_MACHINE, filler).run(taskSet, options);
}
