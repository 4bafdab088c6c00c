import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { chooseWindow } from "#bench/run/gantt";
import { runTaskSet } from "#runtime/runs/run";
import { defineTaskSet } from "#tasksets/define";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { overrunSet } from "../../runtime/runs/support";

function writeSet(document) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "set.json"), JSON.stringify(document));
  return [join(folder, "set.json"), folder];
}

test("the JSON counts the jobs due within the run, and lists each tick's tasks", () => {
  const [path] = writeSet(overrunSet());
  const result = rmtpJson(["run", path, "--ticks", "13", "--schedule"]);
  expect(result).toMatchObject({
    format: "rmtp-run",
    hi: { released: 2, finished: 2, missed: 0 },
    lo: { released: 2, finished: 1, dropped: 1, missed: 0 },
  });
  // Weight 2/3 alone, then 1/3 beside 2/3, whose successor bit is set only on its odd subtasks.
  expect(result.schedule.join(" ")).toBe("burst burst  burst burst  log burst log log burst log burst");
});

test("the CSV has each job's response time and each drop's cause, and no formula", () => {
  const [path, folder] = writeSet(overrunSet("=burst()", 'log, "b"'));
  expect(rmtp(["run", path, "--ticks", "12", "--out", join(folder, "out")]).status).toBe(0);
  expect(readdirSync(join(folder, "out")).sort()).toEqual([
    "gantt.csv",
    "gantt.svg",
    "jobs.csv",
    "report.html",
    "run.json",
    "trace.json",
  ]);
  expect(parse(readFileSync(join(folder, "out/jobs.csv")), { columns: true })).toMatchObject([
    { task: "'=burst()", n: "4", outcome: "finished", responseTicks: "5", overrunTicks: "2", preemptions: "1" },
    {
      task: 'log, "b"',
      outcome: "dropped",
      responseTicks: "",
      causeTask: "'=burst()",
      causeJob: "0",
      slotsNeeded: "2",
      slotsFreed: "4",
    },
    { job: "1", outcome: "finished", releaseTick: "6", startTick: "7", responseTicks: "5" },
    { job: "1", outcome: "finished", responseTicks: "6", usedTicks: "4" },
  ]);
});

test.each(["ideal", "fast"])("the trace from %s has named tracks, on which no two spans overlap", (engine) => {
  const [path, folder] = writeSet(overrunSet());
  rmtpJson(["run", path, "--engine", engine, "--ticks", "12", "--trace", join(folder, "trace.json")]);
  const { traceEvents } = JSON.parse(readFileSync(join(folder, "trace.json"), "utf8"));
  const tracks = traceEvents.filter((event) => event.name === "thread_name");
  const on = (name, ph) =>
    traceEvents.filter(
      (event) => event.ph === ph && event.tid === tracks.find((track) => track.args.name === name).tid,
    );
  expect(tracks.map((track) => track.args.name)).toEqual(["thread 0 (kernel)", "thread 1", "burst (hi)", "log (lo)"]);
  for (const { args } of tracks) {
    const spans = on(args.name, "X").sort((a, b) => a.ts - b.ts);
    expect(
      spans.filter((span, index) => index > 0 && span.ts < spans[index - 1].ts + spans[index - 1].dur - 1e-6),
    ).toEqual([]);
  }
  // Ten busy ticks of 262,500 cycles at 100 MHz, in microseconds.
  expect(on("thread 1", "X").reduce((sum, span) => sum + span.dur, 0) / 26_250).toBeCloseTo(1, 1);
  // Boot does two phases of tick 0.
  expect(on("thread 0 (kernel)", "X")).toHaveLength(engine === "ideal" ? 0 : 4 * 12 - 2);
  expect(on("log (lo)", "i").find((event) => event.name === "dropped").args).toMatchObject({
    causeTask: "burst",
    slotsFreed: 4,
  });
});

test("a long trace is one JSON document with every job in it", () => {
  const [path, folder] = writeSet(overrunSet());
  rmtpJson(["run", path, "--ticks", "3000", "--trace", join(folder, "trace.json")]);
  const { traceEvents, metadata } = JSON.parse(readFileSync(join(folder, "trace.json"), "utf8"));
  expect(traceEvents.filter((event) => event.name === "release")).toHaveLength(1000);
  expect(metadata).toMatchObject({ seed: 1, settings: { policy: "dmc", ticks: 3000 } });
});

test("the chart of a long run shows its first lost job", async () => {
  const document = overrunSet();
  document.tasks[0].inputs = [...Array(100).fill(2), 4];
  const taskSet = defineTaskSet(document);
  const { trace } = await runTaskSet(taskSet, { ticks: 1000, trace: true });
  expect(chooseWindow(trace, taskSet)).toEqual({ fromTick: 540, toTick: 660 });
  expect(chooseWindow(trace, taskSet, 990)).toEqual({ fromTick: 990, toTick: 1000 });
  expect(() => chooseWindow(trace, taskSet, 1000)).toThrow(/--chart-from/);
});

test("what cannot be run is refused in one line", () => {
  const [path] = writeSet({ tasks: [{ name: "a", period: 2, wcet: 1, workload: "qsrot" }] });
  expectRefusal(["run", writeSet(overrunSet())[0], "--engine", "fast", "--workers", "8"], /workers: 8 do not fit/);
  expectRefusal(["run", path, "--engine", "fast"], /task "a", workload: qsrot: no such/);
  expectRefusal(["run", path, "--schedule", "--ticks", "1000000000"], /at most 1000000 ticks.*--ticks/);
});
