import { expect, test } from "vitest";
import { generateTaskSet, runTaskSet, sweep } from "#bench/index";
import { fewestLostJobs } from "#bench/sweep/bound";
import { dueJobs } from "#bench/sweep/bound-lane";
import { Random } from "#support/random";

/** Tries every choice of jobs in every tick. Infinity if no schedule finishes the hi-jobs. */
function fewestByExhaustion(jobs, workers, tick = 0, left = jobs.map(({ ticks }) => ticks), known = new Map()) {
  if (jobs.every(({ deadlineTick }) => deadlineTick <= tick)) {
    return jobs.reduce((lost, { isHi }, job) => lost + (left[job] > 0 ? (isHi ? Infinity : 1) : 0), 0);
  }
  const key = `${tick} ${left}`;
  if (known.has(key)) return known.get(key);
  const ready = [...jobs.keys()].filter(
    (job) => jobs[job].releaseTick <= tick && tick < jobs[job].deadlineTick && left[job] > 0,
  );
  const choices = Array.from({ length: 1 << ready.length }, (_, bits) => ready.filter((_, at) => (bits >> at) & 1));
  const losses = choices
    .filter(({ length }) => length === Math.min(workers, ready.length))
    .map((chosen) =>
      fewestByExhaustion(
        jobs,
        workers,
        tick + 1,
        left.map((ticks, job) => ticks - chosen.includes(job)),
        known,
      ),
    );
  return known.set(key, Math.min(...losses)).get(key);
}

test("on tiny sets the bound is never above the best schedule's loss, and nearly always equals it", async () => {
  const tally = { lossy: 0, equal: 0, hopeless: 0 };
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const workers = random.integer(1, 2);
    const jobs = Array.from({ length: random.integer(4, 7) }, () => {
      const [releaseTick, span] = [random.integer(0, 4), random.integer(1, 4)];
      return {
        releaseTick,
        deadlineTick: releaseTick + span,
        ticks: random.integer(1, span),
        isHi: random.integer(0, 2) === 0,
      };
    });
    const [best, bound] = [fewestByExhaustion(jobs, workers), await fewestLostJobs(jobs, workers)];
    expect(bound.hi > 0, `seed ${seed}`).toBe(best === Infinity);
    expect(bound.lo, `seed ${seed}`).toBeLessThanOrEqual(best);
    tally.hopeless += best === Infinity;
    tally.lossy += best > 0 && best < Infinity;
    tally.equal += best > 0 && bound.lo === best;
  }
  expect(tally.hopeless).toBeGreaterThan(5);
  expect(tally.lossy).toBeGreaterThan(50);
  expect(tally.equal).toBeGreaterThan(0.8 * tally.lossy);
});

test("the bound sees the jobs that the kernel releases", async () => {
  const taskSet = generateTaskSet({ inputs: { mean: 500, sd: 150 } });
  const { trace } = await runTaskSet(taskSet, { ticks: 300, seed: 4, trace: true });
  const due = trace.jobs.filter(({ deadlineTick }) => deadlineTick <= 300).toSorted((a, b) => a.task - b.task);
  expect(dueJobs(taskSet, { ticks: 300, seed: 4, tickCycles: 250_000 })).toMatchObject(
    due.map(({ releaseTick, deadlineTick, budgetTicks }) => ({ releaseTick, deadlineTick, ticks: budgetTicks })),
  );
});

test("a sweep's bound loses jobs, and no more than guarded", async () => {
  const options = {
    policies: ["guarded"],
    bound: true,
    utilizations: [1],
    sets: 2,
    ticks: 300,
    inputMean: 600,
    jobs: 1,
  };
  const [guarded, bound] = (await sweep(options)).rows;
  expect(bound).toMatchObject({ policy: "bound", loReleased: guarded.loReleased, hiMissed: 0 });
  expect(bound.loDropped).toBeGreaterThan(0);
  expect(bound.loFinished).toBeGreaterThanOrEqual(guarded.loFinished);
  await expect(sweep({ ...options, engine: "fast" })).rejects.toThrow(/--engine ideal/);
});

test("the bound is the same whether or not the sweep runs guarded", async () => {
  const options = { bound: true, utilizations: [0.5, 1], sets: 1, ticks: 200, inputMean: 600, jobs: 1 };
  const boundBeside = async (policies) =>
    (await sweep({ ...options, policies })).rows.filter(({ policy }) => policy === "bound");
  expect(await boundBeside(["mc", "guarded"])).toEqual(await boundBeside(["mc"]));
});
