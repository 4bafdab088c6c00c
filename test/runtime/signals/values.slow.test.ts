import { join } from "node:path";
import { expect, test } from "vitest";
import { replayRecording } from "#bench/hil/replay";
import { startRun } from "#bench/hil/stepped-run";
import { runTaskSet } from "#runtime/runs/run";
import { advance, HELLO, runAgainst, TASKS, TICK_CYCLES } from "../../bench/hil/plants";
import { scratchFolder } from "../../helpers/cli";
import { useAddOne } from "./add-one";

const addOne = useAddOne();
const start = (tasks, options) => startRun({ workers: 2, tasks }, { policy: "edf", ...options });
const writesOf = (events) => events.filter(({ type }) => type === "write");

test.each(["fast", "detailed"])("tasks pass values to each other in a run with no plant (%s)", async (engine) => {
  const tasks = [addOne("count", ["c"], ["c"], { period: 1 }), addOne("copy", ["c"], ["d"], { period: 2 })];
  const { signals } = await runTaskSet({ workers: 2, tasks }, { engine, ticks: 4 });
  expect(signals.map(({ name, min, last }) => [name, min, last]).sort()).toEqual([
    ["c", 1, 4],
    ["d", 1, 3],
  ]);
});

test("a job reads as of its release, however late it starts, and writes at its finishing cycle", async () => {
  const hogs = ["h1", "h2"].map((name) => ({ name, period: 4, deadline: 2, wcet: 2 }));
  const run = await start([addOne("a", ["y", "z"], ["u", "v"]), ...hogs]);
  run.write({ y: 1.5, z: -4 });
  await run.step();
  run.write({ y: 100 });
  const [output, write] = await run.step(3);
  expect(write).toEqual({ type: "write", tick: 2, task: "a", job: 0, cycle: output.cycle, signals: { u: 2.5, v: -3 } });
  expect(run.read("u")).toBe(2.5);
  expect(run.result().latency[0].cycles.age.worst).toBe(output.cycle);
  expect(() => run.read("w")).toThrow(/no signal "w"/);
  expect(() => run.write({ y: Number.NaN })).toThrow(/signals.y: NaN is not allowed/);
  expect(() => run.input("a", { data: "x" })).toThrow(/write those instead/);
});

test("an output waits for the deadline if asked, and a release on that tick sees it", async () => {
  const run = await start([addOne("a", ["y"], ["m"], { writesAt: "deadline" }), addOne("b", ["m"], ["u"])]);
  await run.step(3);
  expect([run.read("m"), run.read("u")]).toEqual([0, 1]);
  expect(writesOf(await run.step())).toMatchObject([{ cycle: 4 * TICK_CYCLES, signals: { m: 1 } }]);
  await run.step();
  expect(run.read("u")).toBe(2);
  expect(run.result().warnings).toEqual([expect.stringMatching(/never wrote these signals.*"y"/)]);
});

test("a job that comes after another sees its output", async () => {
  const run = await start([addOne("a", ["y"], ["m"]), addOne("b", ["m"], ["u"], { after: "a", period: undefined })]);
  run.write({ y: 5 });
  const [, last] = writesOf(await run.step(2));
  expect([last.signals.u, run.result().latency[0].cycles.age.worst]).toEqual([7, last.cycle]);
});

test("a job that is lost, or gives no number, leaves the last values", async () => {
  const run = await start([addOne("a", ["y"], ["u"])]);
  for (const y of [1, 13, 14, 13, 50]) {
    run.write({ y });
    for (const worker of y === 50 ? [1, 2] : []) run.stall(worker, 4);
    await run.step(4);
    expect(run.read("u")).toBe(2);
  }
  const { hi, latency, warnings } = run.result();
  expect([hi.missed, latency[0].outputs]).toEqual([1, 1]);
  expect(warnings).toEqual([
    expect.stringMatching(/"a": job 1 gave 0 bytes where its writes need 8.*2 such jobs/),
    expect.stringMatching(/job 2 gave NaN for "u"/),
  ]);
});

test("a signal gives a hi-job its n, within its limit", async () => {
  const run = await startRun({ ...TASKS, tasks: [{ ...TASKS.tasks[0], inputFrom: "size" }] });
  const events = [];
  for (const size of [3.4, 30, 1000, -1]) {
    run.write({ size });
    events.push(...(await run.step(5)));
  }
  expect(events.filter(({ type }) => type === "output").map(({ n }) => n)).toEqual([3, 30, 40, 0]);
  expect(run.result()).toMatchObject({ hi: { overran: 2 }, warnings: [expect.stringMatching(/n = 40.*1000.*2 such/)] });
});

test("a plant on the line reads and writes signals by name, and its recording replays", async () => {
  const tasks = { workers: 1, tasks: [addOne("a", ["y"], ["u"]), addOne("b", ["u"], ["w"])] };
  const record = join(scratchFolder(), "run.jsonl");
  const hello = { ...HELLO, reads: ["u"], units: { y: "m" } };
  const plant = ({ signals }) => [{ type: "sample", signal: "y", value: 2 * signals.u }, advance()];
  const { result, ofType } = await runAgainst(plant, { tasks, hello, record, ticks: 12 });
  expect(ofType("write").flatMap(({ signals }) => signals.u ?? [])).toEqual([1, 3, 7]);
  expect(result.signals[0]).toMatchObject({ name: "y", unit: "m", last: 6 });
  expect(result.latency.map(({ actuators }) => actuators)).toEqual([["u"], ["w"]]);
  expect(await replayRecording(tasks, record)).toEqual({ ...result, replay: { isComplete: true } });
});
