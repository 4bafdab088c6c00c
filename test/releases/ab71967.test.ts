// The fixtures were written by release ab71967, or for it. They never change: users hold files and programs like them.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { rmtpJson, scratchFolder } from "../helpers/cli";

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
