import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { IdealEngine } from "#runtime/scheduling/ideal";
import { loadPolicy } from "#runtime/scheduling/policies";
import { packagePath } from "#support/package-path";
import { loadOf } from "#tasksets/load";
import { readTaskSet } from "#tasksets/read";
import { LIMITS } from "#tasksets/task-set";
import { expectRefusal, rmtp, rmtpJson } from "../helpers/cli";
import { scratchFile } from "../helpers/files";
import { needSharedData } from "../helpers/needs";

const TABLE = "Task;C;T;D;Stack\na;0,75;1,2;1;0\nb;1;2;2;1\n";

test("check shows the tasks, the rounding and the verdict, and warns on standard error", () => {
  const { stdout, stderr, status } = rmtp(["check", scratchFile("a.csv", TABLE), "--quantum", "0.5", "--workers", "1"]);
  expect(stdout).toMatch(/A tick is 0.5 [\s\S]*a +period +1.2 +1\n[\s\S]*150.0%[\s\S]*Not accepted by dmc/);
  expect(stderr).toMatch(/ignored columns: "Stack"/);
  expect(status).toBe(0);
});

test("check --out converts a set to JSON", () => {
  const path = scratchFile("a.csv", TABLE);
  const checked = rmtpJson(["check", path, "--workers", "2", "--out", `${path}.json`]);
  expect(checked).toMatchObject({
    fileFormat: "csv",
    quantum: 0.05,
    utilization: 1.125,
    density: 1.25,
    accepted: true,
  });
  expect(rmtpJson(["check", `${path}.json`])).toMatchObject({ quantum: 1, workers: 2, tasks: checked.tasks });
});

test("check refuses a bad file", () => {
  expectRefusal(["check", scratchFile("a.json", '{"tasks": [')], /a.json: line 1, column 12: .* cut off/);
});

test("the examples are accepted", async () => {
  const folder = packagePath("examples/tasksets");
  const engine = new IdealEngine(await loadPolicy("dmc"));
  for (const name of readdirSync(folder)) {
    expect(engine.accepts((await readTaskSet(join(folder, name))).taskSet, 250_000), name).toBe(true);
  }
});

test.for([
  ["pd2-legacy.xml", 3, 2, 1, 5 / 10 + 3 / 4 + 4 / 6],
  ["edf-2cpu.xml", 4, 2, 0.1, 5 / 9 + 7 / 31.2 + 8 / 20 + 5 / 32.9],
  ["prm-3cpu.xml", 11, 3, 0.1, 1.902956],
  ["generated-jitter-pe.csv", 20, 1, 1, 2.00014],
  ["toro-semicolon.csv", 6, 2, 1, 1.1],
])("%s is read exactly", async ([name, tasks, workers, quantum, utilization], context) => {
  const file = await readTaskSet(needSharedData(context, `tasksets/${name}`));
  expect(file).toMatchObject({ quantum, rounding: [], taskSet: { workers, tasks: { length: tasks } } });
  expect(loadOf(file.taskSet.tasks, 250_000).utilization).toBeCloseTo(utilization, 5);
});

test("periods at the limit are scheduled as their weights are with small periods", () => {
  const schedule = (scale) => {
    const weights = [
      [1, 2],
      [1, 2],
      [1, 2],
      [3, 4],
      [3, 4],
    ];
    const tasks = weights.map(([wcet, period]) => ({ wcet: wcet * scale, period: period * scale }));
    const path = scratchFile("a.json", { workers: 3, tasks });
    const args = ["run", path, "--policy", "pd2", "--engine", "ideal", "--ticks", "40", "--schedule"];
    return rmtpJson(args).schedule.map((names) => names.toSorted());
  };
  expect(schedule(LIMITS.ticks / 4)).toEqual(schedule(1));
});
