// The fixtures were written by release ab71967, or for it. They never change: users hold files and programs like them.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../helpers/cli";

const FIXTURES = packagePath("test/releases/fixtures/ab71967");
const stored = (name) => JSON.parse(readFileSync(join(FIXTURES, name), "utf8"));

/** Options for a command that runs in a copy of the fixtures. */
function inCopy() {
  const cwd = scratchFolder();
  cpSync(FIXTURES, cwd, { recursive: true });
  return { cwd };
}

test("its recording replays", () => {
  const { reason, ticks, inputs, signals } = stored("hil.json");
  const replayed = rmtpJson(["hil", "tasks.json", "--replay", "recording.jsonl"], inCopy());
  expect(replayed).toMatchObject({ reason, ticks, signals, inputs: { supplied: inputs.supplied } });
});

test("its recording on the detailed engine replays with the recorded settings", () => {
  expect(rmtpJson(["hil", "tasks.json", "--replay", "recording-detailed.jsonl"], inCopy())).toMatchObject({
    ...{ seed: 5, ticks: 22, machine: stored("machine.json") },
    settings: { engine: "detailed", policy: "guarded" },
  });
});

test("its plant and workload still close the loop", () => {
  const { reason, ticks, signals } = stored("hil.json");
  const result = rmtpJson(["hil", "tasks.json", "--", process.execPath, "plant.mjs"], inCopy());
  expect(result).toMatchObject({ reason, ticks, signals });
});

test.each(["sweep", "shards"])("its %s folder merges to the stored result", (folder) => {
  expect(rmtpJson(["merge", folder], inCopy())).toMatchObject(stored("sweep/sweep.json"));
});

test("its wcet result is still a function and a list of measurements", () => {
  const { fit, points } = stored("wcet.json");
  const options = inCopy();
  expect(rmtpJson(["generate", "--wcet", "wcet.json"], options).tasks[0].wcet).toEqual(fit);
  const refitted = rmtpJson(["fit", "wcet.json", "--model", "nlogn"], options);
  expect(refitted).toMatchObject({ fit, points: points.map(({ n, cycles }) => ({ n, cycles })) });
});

test("its generated set is generated again, and opens", () => {
  const { tasks, workers } = stored("generated.json");
  expect(rmtpJson(["generate", "--utilization", "95"])).toMatchObject({ tasks, workers });
  expect(rmtpJson(["check", "generated.json"], inCopy())).toMatchObject({ tasks, workers });
});

test("its policy gives the same schedule", () => {
  const args = ["run", "tasks.json", "--policy", "./policy.ts", "--ticks", "60", "--schedule"];
  expect(rmtpJson(args, inCopy())).toMatchObject(stored("policy-run.json"));
});

test("its library script prints the same", () => {
  const { cwd } = inCopy();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packagePath(""), join(cwd, "node_modules/rmtp"), "junction");
  const { stdout, stderr } = spawnSync(process.execPath, ["library.mjs"], { cwd, encoding: "utf8" });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toMatchObject(stored("library.json"));
});

test("a replay of its recording says that the timing is another, and how the run differs", () => {
  const { status, stdout, stderr } = rmtp(["hil", "tasks.json", "--replay", "recording.jsonl", "--json"], inCopy());
  expect([status, stderr]).toEqual([0, expect.stringMatching(/other timing.*\d+ differ only in time/)]);
  const { recorded, same, moved, changed, onlyRecorded } = JSON.parse(stdout).replay.otherTiming;
  const events = readFileSync(join(FIXTURES, "recording.jsonl"), "utf8").match(/"event":/g).length;
  expect([recorded, same + moved, changed, onlyRecorded]).toEqual([null, events, 0, 0]);
});

const SWEEP = "sweep --utilizations 90,100 --sets 3 --ticks 300 --input-mean 500 --policies dmc,mc,guarded".split(" ");

test("its finished sweep is reported as it stands, and an unfinished one is not extended", () => {
  const options = inCopy();
  expect(rmtpJson([...SWEEP, "--out", "sweep"], options)).toMatchObject(stored("sweep/sweep.json"));
  const journal = join(options.cwd, "sweep/sets.jsonl");
  truncateSync(journal, statSync(journal).size - 30);
  expectRefusal([...SWEEP, "--out", "sweep"], /another release/, options);
  rmSync(join(options.cwd, "shards/sets-2-of-2.jsonl"));
  expectRefusal([...SWEEP, "--out", "shards", "--shard", "2/2"], /another release/, options);
});

test("the paper's policies still give its sweep's results", () => {
  const ofPaper = ({ rows }) => rows.filter(({ policy }) => policy !== "guarded");
  expect(ofPaper(rmtpJson(SWEEP))).toEqual(ofPaper(stored("sweep/sweep.json")));
});
