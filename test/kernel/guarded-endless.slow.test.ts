import { expect, test } from "vitest";
import { generateTaskSet } from "#tasksets/generate";
import { inputStream } from "#tasksets/inputs";
import { PAPER_WCET, wcetTicks } from "#tasksets/wcet-function";
import { runOnStrictHardware } from "../helpers/strict-hardware";

const SETS = Number(process.env.GUARDED_ENDLESS_SETS ?? 60);
const [TICKS, TICK_CYCLES] = [300, 250_000];
const ticksOf = (n) => wcetTicks(PAPER_WCET, n, TICK_CYCLES);

/** Task 0 is the culprit. Its jobs never end, or else all overrun to C(h). Other hi-jobs use a share of their budgets. */
function run(seed, share, isEndless) {
  const utilization = [0.8, 0.9, 0.95, 1][seed % 4];
  const drawn = generateTaskSet({ utilization, seed, workload: "qsort", inputs: { mean: 400, sd: 150 } });
  const tasks = drawn.tasks.map((task) => (task.criticality === "hi" ? task : { ...task, workload: undefined }));
  expect(tasks[0].criticality).toBe("hi");
  tasks[0] = { ...tasks[0], inputs: [isEndless ? tasks[0].loLimit : tasks[0].hiLimit] };
  const inputs = tasks.map((task, index) => inputStream(task, 1, index));
  const jobOf = (index) => {
    const budget = ticksOf(Math.max(inputs[index](), tasks[index].loLimit));
    if (tasks[index].criticality === "lo" || (index === 0 && isEndless)) return { ticks: Infinity };
    return { ticks: index === 0 ? budget : Math.ceil(share * budget) };
  };
  const { lo, events } = runOnStrictHardware("guarded", { ...drawn, tasks }, TICKS, jobOf, { tickCycles: TICK_CYCLES });
  const isOtherHiMiss = ({ kind, task }) => ["miss", "exceed"].includes(kind) && task > 0 && tasks[task].workload;
  return { loLost: lo.released - lo.finished, otherHiMissed: events.filter(isOtherHiMiss).length };
}

// Where every job needs its whole budget, the first endless job's time past C(h) shows; docs/guarded.md says why it gets any.
test.each([
  [0.6, 1],
  [1, 1.1],
])("where hi-jobs use %d of their budgets, endless ones cost at most %d times an overrun to C(h)", (share, factor) => {
  const sums = { endless: 0, overrun: 0, otherHiMissed: 0 };
  for (let seed = 0; seed < SETS; seed++) {
    const endless = run(seed, share, true);
    sums.endless += endless.loLost;
    sums.otherHiMissed += endless.otherHiMissed;
    sums.overrun += run(seed, share, false).loLost;
  }
  if (process.env.GUARDED_ENDLESS_SETS) console.info(share, sums);
  expect(sums.otherHiMissed).toBe(0);
  expect(sums.overrun).toBeGreaterThan(0);
  expect(sums.endless).toBeLessThanOrEqual(factor * sums.overrun);
});
