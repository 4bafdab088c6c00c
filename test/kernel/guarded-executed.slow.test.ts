import { expect, test } from "vitest";
import { defineTaskSet, generateTaskSet, runTaskSet } from "#bench/index";
import { seedOfSet } from "#tasksets/draw";
import { execute, executedSet } from "../helpers/executed-sets";

const SEEDS = Array.from({ length: Number(process.env.GUARDED_EXECUTED_SETS ?? 1) }, (_, index) => index + 15);
const TICKS = Number(process.env.GUARDED_EXECUTED_TICKS ?? 120);

test.each(["filler", "cache-thrasher", "qsort"])(
  "beside %s, guarded keeps hi deadlines whatever the function",
  async (beside) => {
    const sums = { hiJobs: 0, hiMissed: 0, loJobs: 0, guarded: 0, dmc: 0, mc: 0 };
    const lossy = [];
    for (const seed of SEEDS) {
      const [taskSet, options] = [executedSet(seed, beside), { ticks: TICKS, seed }];
      const { hi, lo } = await execute(taskSet, "guarded", beside, options);
      const alone = { ...taskSet, tasks: taskSet.tasks.filter(({ criticality }) => criticality === "hi") };
      if (hi.missed > 0 && (await execute(alone, "guarded", beside, options)).hi.missed === 0) lossy.push(seed);
      sums.hiJobs += hi.released;
      sums.hiMissed += hi.missed;
      sums.loJobs += lo.released;
      sums.guarded += lo.finished;
      if (beside === "cache-thrasher") continue;
      const rivals = [];
      for (const policy of ["dmc", "mc"]) {
        rivals.push((await execute(taskSet, policy, beside, options)).lo.finished);
        sums[policy] += rivals.at(-1);
      }
      if (lo.finished < Math.max(...rivals))
        console.info(`${beside}, seed ${seed}: ${lo.finished} lo-jobs against ${rivals}`);
    }
    if (SEEDS.length > 1) console.info(beside, sums);
    expect(lossy).toEqual([]);
    expect(sums.hiJobs).toBeGreaterThan(0);
    expect(sums.guarded).toBeGreaterThanOrEqual(Math.max(sums.dmc, sums.mc));
  },
  SEEDS.length * 120_000,
);

test("a hi-job that never ends costs no other hi-job its deadline, and lo-jobs no more than an overrun to C(h)", async () => {
  const run = (culprit) => {
    const tasks = [
      { name: "culprit", period: 20, wcet: 3, wcetHi: 10, ...culprit },
      { name: "other", period: 10, wcet: 2, wcetHi: 4, inputs: [2, 4] },
      ...[5, 8, 20].map((period) => ({ criticality: "lo", period, wcet: Math.floor(period / 2) })),
    ];
    return runTaskSet(defineTaskSet({ workers: 2, tasks }), { policy: "guarded", engine: "fast", ticks: 80 });
  };
  const [endless, longest] = [await run({ workload: "filler", inputs: [3] }), await run({ inputs: [10] })];
  expect(endless.tasks.slice(0, 2).map(({ missed }) => missed)).toEqual([4, 0]);
  expect(endless.lo.finished).toBeGreaterThanOrEqual(longest.lo.finished);
});

test("on fast, a job that starts among thrashers runs at full pace once its priority is raised", async () => {
  const wcet = { model: "nlogn", a: 382.4765306058887, b: 80_485, log: "e" };
  const taskSet = generateTaskSet({ utilization: 0.95, wcet, workload: "qsort", inputs: { mean: 700, sd: 200 } });
  const tasks = taskSet.tasks.map((task) =>
    task.workload ? task : { ...task, loLimit: 64, hiLimit: 64, inputs: [64] },
  );
  const options = { ticks: 28, seed: seedOfSet(1, 0.95, 0), trace: true };
  const { trace } = await execute({ ...taskSet, tasks }, "guarded", "cache-thrasher", options);
  const later = trace.jobs.filter(
    ({ task, releaseTick, execution }) => tasks[task].workload && releaseTick > 0 && execution,
  );
  // On `detailed` each has an IPC of 1.0 to 1.2.
  const ipcs = later.map(({ execution }) => execution.instructions / execution.usedCycles);
  expect(ipcs.length).toBeGreaterThan(5);
  expect(Math.min(...ipcs)).toBeGreaterThan(0.9);
});
