import { execFileSync } from "node:child_process";
import { accessSync, constants, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { number, range, refuser } from "#support/options";
import { packagePath } from "#support/package-path";
import { CLI_PATH, expectRefusal, rmtp, rmtpJson } from "../helpers/cli";

test.for([
  [["machine", "--colour"], /unknown option --colour \(see rmtp machine --help\)/],
  [["mashine"], /"mashine"; did you mean machine\?/],
  [["run", "a.json", "--polcy", "edf"], /--polcy; did you mean --policy\?/],
  [["run"], /<taskset> is missing/],
  [["run", "a.json", "--ticks"], /--ticks needs a value/],
  [["sweep", "--no-policies"], /--policies: takes a value/],
  [["hil", "a.json", "python3", "plant.py"], /"python3" is one word too many; put -- before the plant's command/],
])("%j is refused, with the cause", ([args, message]) => expectRefusal(args, message));

test("ranges include both ends, and mix with lists", () => {
  const parse = (text) => range(number("", 0, 10)).parse(text, refuser("--scales"));
  expect(parse("0.7:1:0.1,5")).toEqual([0.7, 0.8, 0.9, 1, 5]);
  expect(() => parse("3:1:1")).toThrow(/FROM:TO:STEP/);
});

test("repeated lists are combined, in any spelling and place", () => {
  const lists = ["--policies", "dmc", "--policy=mc,edf", "--utilizations", "50", "--utilizations", "60:70:10"];
  const { settings } = rmtpJson(["sweep", ...lists, "--sets=1", "--ticks", "9", "--inputMean", "300", "--no-restart"]);
  expect(settings).toMatchObject({
    policies: ["dmc", "mc", "edf"],
    utilizations: [0.5, 0.6, 0.7],
    inputs: { mean: 300 },
  });
  expect(JSON.parse(rmtp(["--json", "machine"]).stdout)).toHaveProperty("tickCycles");
});

const COMMANDS = readdirSync(packagePath("cli/commands")).map((file) => file.replace(".ts", ""));

test("--help lists every command, and each has examples", () => {
  const { stdout } = rmtp(["-h"]);
  for (const command of COMMANDS) {
    expect(stdout).toContain(`rmtp ${command} `);
    expect(rmtp([command, "--help"]).stdout).toMatch(/Examples:\n +\S*rmtp /);
  }
  expect(rmtp(["help", "run"]).stdout).toMatch(/^rmtp run <taskset>.*--chart-from/s);
});

test("--help loads no command and no library", () => {
  const { stderr } = rmtp(["--help"], { env: { ...process.env, NODE_DEBUG: "esm,module" } });
  expect(stderr).toContain("dist/cli/rmtp.cjs");
  expect(stderr.match(/node_modules\/\w+|bundle\/\w+\.cjs/g)).toBeNull();
});

test("RMTP_LOG gives logs of stages and files; empty, it gives none", () => {
  const run = (RMTP_LOG) =>
    rmtp(["run", packagePath("examples/tasksets/sensors.yaml")], { env: { ...process.env, RMTP_LOG } });
  const messages = run("info")
    .stderr.split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line).msg);
  expect(messages).toEqual(["read the task set", "stage"]);
  expect(run("")).toMatchObject({ status: 0, stderr: expect.not.stringContaining("{") });
  expect(run("loud")).toMatchObject({ status: 2, stderr: expect.stringMatching(/^rmtp: RMTP_LOG: "loud"/) });
});

test("the build leaves the command executable, as a link that npx made earlier needs", () => {
  expect(() => accessSync(CLI_PATH, constants.X_OK)).not.toThrow();
});

test("the file that released Slurm scripts name starts the command too", () => {
  const words = [packagePath("dist/cli/main.js"), "exec", "qsort", "--size", "20"];
  expect(execFileSync(process.execPath, words, { encoding: "utf8" })).toBe(rmtp(words.slice(1)).stdout);
});
