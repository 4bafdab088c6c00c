import { expect, test } from "vitest";
import { toCommand } from "#bench/hil/protocol";
import { SteeredRun } from "#bench/hil/steered-run";
import { runTaskSet } from "#runtime/runs/run";
import { loadSystem } from "#runtime/runs/system";
import { defineTaskSet } from "#tasksets/define";
import { advance, HELLO, input, runAgainst, TASKS, TICK_CYCLES } from "./plants";

test.each(["detailed", "fast"])(
  "a job gets the plant's data, and the plant its output and cycle (%s)",
  async (engine) => {
    const { result, heard, ofType } = await runAgainst(({ tick }) => [input(3, `b${tick} c a`), advance()], { engine });
    expect(heard[0]).toMatchObject({
      type: "hello",
      protocol: 1,
      tickSeconds: 0.002625,
      tasks: [{ name: "sort", hiLimit: 40 }, {}],
    });
    expect(ofType("output")).toMatchObject([
      { task: "sort", job: 0, n: 3, data: "c\nb0\na\n" },
      { task: "sort", job: 1, n: 3, data: "c\nb5\na\n" },
    ]);
    for (const { tick, cycle, usedCycles } of ofType("output")) {
      expect(Math.floor((cycle - usedCycles) / TICK_CYCLES)).toBe(tick);
      expect(usedCycles).toBeGreaterThan(100);
    }
    expect(heard.at(-1)).toMatchObject({ type: "end", reason: "ticks", ticks: 10, hi: { released: 2, finished: 2 } });
    expect(result.inputs).toEqual({ supplied: 2, defaulted: 0, lacking: 0, late: 0 });
  },
);

test("an advance stops short before a release, and how time is advanced changes nothing", async () => {
  const [small, large] = [await runAgainst(() => [advance(2)]), await runAgainst(() => [advance()])];
  expect(small.ofType("tick").map(({ tick, releases }) => [tick, releases.length])).toEqual([
    [0, 2],
    [2, 0],
    [4, 0],
    [5, 2],
    [7, 0],
    [9, 0],
  ]);
  expect(small.result).toEqual(large.result);
  expect((await runAgainst(() => [advance()], { seed: 2 })).result.digest).not.toBe(large.result.digest);
});

test("a plant that supplies nothing gets the counts of an ordinary run", async () => {
  const tasks = { ...TASKS, tasks: [{ ...TASKS.tasks[0], inputs: [2, 40] }, TASKS.tasks[1]] };
  const { hi, lo } = await runTaskSet(defineTaskSet(tasks), { engine: "fast", ticks: 17 });
  expect((await runAgainst(() => [advance()], { tasks, ticks: 17 })).result).toMatchObject({ hi, lo });
});

test("binary data goes both ways as base64", async () => {
  const encode = (bytes) => Buffer.from(bytes).toString("base64");
  const { ofType } = await runAgainst(() => [input(2, encode([0x80, 32, 0xff])), advance()], {
    hello: { ...HELLO, encoding: "base64" },
  });
  expect(ofType("output")[0].data).toBe(encode([0xff, 10, 0x80, 10]));
});

test("a burst overruns for its number of jobs, and each drop names its overrun", async () => {
  const burst = { type: "burst", task: "sort", jobs: 2 };
  const { ofType } = await runAgainst(({ tick }) => (tick === 5 ? [burst, advance()] : [advance()]), { ticks: 20 });
  expect(ofType("output").map(({ n }) => n)).toEqual([2, 40, 40, 2]);
  expect(ofType("overrun").map(({ job }) => job)).toEqual([1, 2]);
  expect(ofType("drop")).toMatchObject([1, 2].map((job) => ({ task: "log", job, cause: { task: "sort", job } })));
});

test("a stalled worker loses its job, and then recovers", async () => {
  const stall = { type: "stall", worker: 1, ticks: 5 };
  const { result, ofType } = await runAgainst(({ tick }) => (tick === 0 ? [stall, advance()] : [advance()]));
  expect(ofType("exceed")).toMatchObject([{ task: "sort", job: 0 }]);
  expect(ofType("output")).toMatchObject([{ job: 1 }]);
  expect(result.hi).toMatchObject({ finished: 1, missed: 1 });
});

test("an overloaded worker misses deadlines", async () => {
  const tasks = { workers: 1, tasks: ["a", "b"].map((name) => ({ name, criticality: "lo", period: 3, wcet: 2 })) };
  expect((await runAgainst(() => [advance()], { tasks, ticks: 3 })).ofType("miss")).toMatchObject([
    { job: 0, tick: 3 },
  ]);
});

test("data that a job rejects is a fault of that job alone", async () => {
  const { ofType } = await runAgainst(({ tick }) => [input(3, tick === 0 ? "one" : "a b c"), advance()]);
  expect(ofType("fault")).toMatchObject([{ job: 0, reason: expect.stringMatching(/too few items/) }]);
  expect(ofType("output")).toMatchObject([{ job: 1 }]);
});

test("an input for a job that has been released is discarded and counted", async () => {
  const { result, ofType } = await runAgainst(() => [input(1, "a", { job: 0 }), advance()]);
  expect(ofType("output").map(({ n }) => n)).toEqual([1, 2]);
  expect(result.inputs.late).toBe(1);
});

test("the plant, or the caller, can end the run early", async () => {
  expect((await runAgainst(({ tick }) => [tick === 5 ? { type: "stop" } : advance()])).result).toMatchObject({
    reason: "stop",
    ticks: 5,
  });
  const interruption = new AbortController();
  const onTick = ({ tick }) => (tick === 5 ? (interruption.abort() ?? []) : [advance()]);
  expect((await runAgainst(onTick, { signal: interruption.signal })).result).toMatchObject({
    reason: "interrupted",
    ticks: 5,
  });
});

test("the paced clock goes on without a silent plant, and is never early", async () => {
  const startMs = performance.now();
  const { result, ofType } = await runAgainst(() => [], { clock: "paced", rate: 0.1 });
  expect(performance.now() - startMs).toBeGreaterThan(10 * 26.25);
  expect(ofType("tick").map(({ tick }) => tick)).toEqual([0, 5]);
  expect(result).toMatchObject({ reason: "ticks", inputs: { supplied: 0, defaulted: 2 }, lateness: { tickMs: 26.25 } });
  expect(result.warnings).toEqual([expect.stringMatching(/^2 of 2 releases had no new input/)]);
});

test("a rate that no host can hold is reported as lateness", async () => {
  const { lateness } = (await runAgainst(() => [], { clock: "paced", rate: 1e6 })).result;
  expect(lateness.ticksBehind).toBe(10);
  expect(lateness.medianMs).toBeGreaterThan(lateness.tickMs);
  expect(lateness.maxMs).toBeGreaterThan(lateness.medianMs);
  expect(lateness.p99Ms).toBe(lateness.maxMs);
});

test("in a paced run, an input that comes after a release went without is late, though it names no job", async () => {
  const run = await SteeredRun.start(await loadSystem(TASKS, {}), {
    engine: "fast",
    ticks: 15,
    seed: 1,
    isPaced: true,
  });
  run.obey(toCommand(HELLO, ""), "");
  while (!run.isOver) {
    if (run.tick === 0 || run.tick === 6) run.obey(toCommand(input(1, "a"), ""), "");
    run.step();
  }
  expect(run.summarize()).toMatchObject({
    inputs: { supplied: 2, lacking: 1, late: 1 },
    warnings: [expect.stringMatching(/^1 of 3 releases had no new input/)],
  });
});
