import { describe, expect, test } from "vitest";
import { configureKernel } from "#runtime/scheduling/configure";
import { POLICY_NAMES } from "#runtime/scheduling/policies";
import { Random } from "#support/random";
import { generateTaskSet } from "#tasksets/generate";
import { PAPER_WCET, wcetTicks } from "#tasksets/wcet-function";
import { countJobs, hi, lo, simulate } from "../helpers/kernel";
import { MODULES, runOnStrictHardware, TRAPPED } from "../helpers/strict-hardware";

const REAL = { workload: "any" };

function endings(trace) {
  return trace.events
    .filter((event) => "usedTicks" in event)
    .map(({ kind, task, tick }) => `${kind} ${task} at ${tick}`);
}

describe("real jobs", () => {
  const run = (policy, tasks, ticks, jobs) =>
    runOnStrictHardware(policy, { workers: 1, tasks }, ticks, (task) => jobs[task]);

  test("one that finishes early frees its worker at the next tick", () => {
    const trace = run("edf", [lo(5, 10, REAL), lo(2, 10)], 5, [{ ticks: 2 }, { ticks: Infinity }]);
    expect(trace.schedule).toEqual([[0], [0], [1], [1], []]);
    expect(endings(trace)).toEqual(["finish 0 at 2", "finish 1 at 4"]);
  });

  test("one that traps or exceeds its WCET is stopped, and the others go on", () => {
    const jobs = [{ ticks: 1, outcome: TRAPPED }, { ticks: 3 }, { ticks: 2 }];
    const trace = run("edf", [lo(2, 6, REAL), hi(2, 2, 6, [2], REAL), lo(2, 6, REAL)], 12, jobs);
    expect(endings(trace).slice(0, 3)).toEqual(["trap 0 at 1", "exceed 1 at 3", "finish 2 at 5"]);
    expect(trace).toMatchObject({
      hi: { released: 2, finished: 0, missed: 2, exceeded: 2 },
      lo: { released: 4, finished: 2, missed: 2, trapped: 2 },
    });
  });

  test.each([
    ["ends its budget", "edf", [lo(1, 4, REAL)]],
    ["pre-empts it", "edf", [lo(3, 9, REAL), lo(1, 2, { offset: 1 })]],
    ["drops it", "dmc", [lo(3, 4, REAL), hi(1, 3, 4, [3], { offset: 1 })]],
  ])("one that finishes just as the kernel %s has finished", (_, policy, tasks) => {
    const trace = run(policy, tasks, 2, [{ ticks: 1, isLate: true }, { ticks: Infinity }]);
    expect(endings(trace)[0]).toBe("finish 0 at 1");
  });

  test.each(POLICY_NAMES)("under %s every job ends once, and the events match what the threads did", (policy) => {
    for (const utilization of [0.6, 1, 1.1]) {
      const taskSet = generateTaskSet({ utilization, inputs: { mean: 500, sd: 150 } });
      const tasks = taskSet.tasks.map((task, index) => ({ ...task, ...REAL, priority: index, targetIpc: index / 8 }));
      const random = new Random(1);
      const jobOf = () => ({
        ticks: random.integer(1, 40),
        outcome: random.integer(1, 2),
        isLate: random.integer(0, 1),
      });
      const trace = runOnStrictHardware(policy, { ...taskSet, tasks }, 1000, jobOf, { tickCycles: 250_000 });
      expect(trace.hi.finished + trace.hi.missed).toBe(trace.hi.released);
      expect(trace.lo.finished + trace.lo.missed + trace.lo.dropped).toBe(trace.lo.released);
      expect(
        trace.ran.map((threads) => threads.map(({ isRunning, context }) => (isRunning ? context - 1 : -1))),
      ).toEqual(trace.threads);
      const running = trace.ran.flat().filter(({ isRunning }) => isRunning);
      expect(
        running.filter(({ context, priority, ipc }) => priority !== context - 1 || ipc !== 128 * priority),
      ).toEqual([]);
    }
  });

  test("a kernel that wakes late works through the ticks that it missed", () => {
    const tasks = [lo(2, 3), hi(2, 6, 8, [6, 2])];
    const late = runOnStrictHardware("dmc", { workers: 1, tasks }, 48, () => ({ ticks: Infinity }), { timerStep: 5 });
    expect(late.events).toEqual(simulate("dmc", 1, tasks, 48).events);
  });
});

describe("dispatch", () => {
  test.each(POLICY_NAMES)("%s leaves a task on its thread, and pre-emptions and migrations are counted", (policy) => {
    const { workers, tasks } = generateTaskSet({ utilization: 0.95 });
    const events = [];
    const counts = countJobs(policy, workers, tasks, 1000, {
      tickCycles: 250_000,
      onEvent: (event) => events.push(event),
    });
    const seen = { preemptions: 0, migrations: 0, moves: 0 };
    const jobThreads = new Map();
    let previous = [];
    for (const event of events) {
      if ("usedTicks" in event) jobThreads.delete(event.task);
      if (event.kind !== "slot") continue;
      seen.preemptions += previous.filter((task) => jobThreads.has(task) && !event.running.includes(task)).length;
      event.running.forEach((task, thread) => {
        if (task < 0) return;
        seen.moves += Number(previous.includes(task) && previous[thread] !== task);
        seen.migrations += Number((jobThreads.get(task) ?? thread) !== thread);
        jobThreads.set(task, thread);
      });
      previous = event.running;
    }
    expect(seen).toEqual({ preemptions: counts.preemptions, migrations: counts.migrations, moves: 0 });
    expect(counts.migrations).toBeGreaterThan(0);
    expect(countJobs(policy, workers, tasks, 1000, { tickCycles: 250_000 })).toEqual(counts);
  });

  test("a pinned job that takes an unpinned one's thread pre-empts it, and makes it migrate", () => {
    const tasks = [lo(4, 8), lo(1, 8, { offset: 1, worker: 1 })];
    expect(simulate("edf", 2, tasks, 3).threads).toEqual([
      [0, -1],
      [1, 0],
      [-1, 0],
    ]);
    expect(countJobs("edf", 2, tasks, 3)).toMatchObject({ preemptions: 1, migrations: 1 });
  });

  test("tasks that fit the workers never migrate", () => {
    expect(countJobs("pd2", 3, [lo(2, 7), lo(3, 5), lo(2, 9)], 500).migrations).toBe(0);
  });
});

describe("release", () => {
  test("honours offsets and short deadlines, and counts only jobs due within the run", () => {
    const tasks = [lo(2, 5, { offset: 1, deadline: 2 }), lo(2, 5, { offset: 2, deadline: 2 })];
    const trace = simulate("edf", 1, tasks, 8);
    expect(trace.schedule).toEqual([[], [0], [0], [1], [], [], [0], [0]]);
    expect(endings(trace)).toEqual(["finish 0 at 3", "miss 1 at 4", "finish 0 at 8"]);
    expect(trace.lo).toMatchObject({ released: 3, finished: 2, missed: 1 });
  });

  test("gives every job the budget max(C(n), C(l))", () => {
    const inputs = Array.from({ length: 1001 }, (_, n) => n);
    const square = { model: "n2", a: 7, b: 1000, log: "e" };
    const limits = [
      [300, 900, PAPER_WCET],
      [10, 1000, square],
      [0, 450, PAPER_WCET],
      [500, 501, PAPER_WCET],
    ];
    const tasks = limits.map(([l, h, wcet]) => hi(l, h, 40, inputs, { wcet }));
    const releases = [];
    const onEvent = (event) => event.kind === "release" && releases.push(event);
    countJobs("edf", 4, tasks, 40 * inputs.length, { tickCycles: 250_000, onEvent });
    expect(releases).toHaveLength(4 * inputs.length);
    const expected = ({ task, n }) => wcetTicks(tasks[task].wcet, Math.max(n, tasks[task].loLimit), 250_000);
    expect(releases.filter((release) => release.budgetTicks !== expected(release))).toEqual([]);
  });
});

test.each(POLICY_NAMES)("%s allocates nothing after boot", (policy) => {
  const taskSet = generateTaskSet({ utilization: 1 });
  const random = new Random(1);
  const hardware = new Proxy(
    { inputSize: () => random.integer(0, 1000), waitTick: () => 1e9 },
    { get: (own, name) => own[name] ?? (() => 0) },
  );
  const { exports } = new WebAssembly.Instance(MODULES[policy], { hardware, env: hardware });
  configureKernel((name, ...args) => exports[name](...args), taskSet, {
    tickCycles: 250_000,
    isIdeal: true,
  });
  // The allocator writes a header for every block, and never reuses one.
  const lastUsedByte = () => new Uint8Array(exports.memory.buffer).findLastIndex((byte) => byte !== 0);
  const afterBoot = lastUsedByte();
  exports.run(20_000);
  // The last table of boot is still blank then.
  expect(lastUsedByte() - afterBoot).toBeLessThan(256);
});
