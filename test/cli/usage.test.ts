import { accessSync, constants, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { rangeOption } from "#cli/options";
import { packagePath } from "#support/package-path";
import { CLI_PATH, expectRefusal, rmtp } from "../helpers/cli";

test("an unknown option or command is refused", () => {
  expectRefusal(["machine", "--colour"], /colour/);
  expectRefusal(["mashine"], /mashine/);
});

test("ranges include both ends, and mix with lists", () => {
  const parse = rangeOption("scales", "", 0, 10).coerce;
  expect(parse("0.7:1:0.1,5")).toEqual([0.7, 0.8, 0.9, 1, 5]);
  expect(() => parse("3:1:1")).toThrow(/FROM:TO:STEP/);
});

const COMMANDS = readdirSync(packagePath("cli/commands")).map((file) => file.replace(".ts", ""));

test("--help lists every command, and each has examples", () => {
  const { stdout } = rmtp(["--help"]);
  for (const command of COMMANDS) {
    expect(stdout).toContain(`rmtp ${command} `);
    expect(rmtp([command, "--help"]).stdout).toMatch(/Examples:\n +\S*rmtp /);
  }
});

test("--help loads no library but the parser, and no engine", () => {
  const { stderr } = rmtp(["--help"], { env: { ...process.env, NODE_DEBUG: "esm" } });
  expect(stderr).toContain("node_modules/yargs/");
  expect(
    stderr.match(/node_modules\/(zod|vega|assemblyscript|piscina|pino|yaml|serialport)\b|emulator\/(core|jit)\//g),
  ).toBeNull();
});

test("the build leaves the command executable, as a link that npx made earlier needs", () => {
  expect(() => accessSync(CLI_PATH, constants.X_OK)).not.toThrow();
});
