import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { rmtp, scratchFolder } from "../../helpers/cli";
import { compileC } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

const builds = mkdtempSync(join(tmpdir(), "rmtp-test-"));
let built: string | undefined;

function program() {
  built ??= compileC(builds, packagePath("test/emulator/programs/fixtures/linux-calls.c"), ["-O1", "-w", "-lm"]);
  return built;
}

function inFreshFolder(run) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "d/s"), { recursive: true });
  for (const [name, target] of Object.entries({ deep: "d/s", dangling: "made", loop: "loop" })) {
    symlinkSync(target, join(cwd, name));
  }
  const { status, signal, stdout, stderr } = run({ cwd, encoding: "utf8" });
  const files = readdirSync(cwd).sort();
  return { status: status ?? 128 + constants.signals[signal], lines: stdout.split("\n"), files, stderr };
}

const emulated = (group, engine = "fast") =>
  inFreshFolder((options) => rmtp(["exec", program(), "--engine", engine, "--write", ".", "--", group], options));

/** Through a pipe, as our standard streams are; Node would give it a socket. */
const underQemu = (group) =>
  inFreshFolder((options) =>
    spawnSync("bash", ["-o", "pipefail", "-c", 'qemu-mipsel "$0" "$1" | cat', program(), group], options),
  );

beforeEach((context) => needTools(context, "mipsel-linux-gnu-gcc", "qemu-mipsel", "bash"));
afterAll(() => rmSync(builds, { recursive: true }));

test.each([
  ["paths", "fast"],
  ["descriptors", "fast"],
  ["memory", "fast"],
  ["memory", "detailed"],
  ["waits", "fast"],
  ["signals", "fast"],
  ["process", "fast"],
  ["process", "detailed"],
])("calls on %s do as under qemu (%s)", (group, engine) => {
  const expected = underQemu(group);
  expect(expected.lines.length).toBeGreaterThan(12);
  expect(emulated(group, engine)).toEqual({ ...expected, stderr: expect.any(String) });
});

test("a real-time program's set-up succeeds and is remembered, and what cannot be done fails openly", () => {
  const { lines, stderr } = emulated("set_up");
  expect(lines.map((line) => line.replace(/.* = /, ""))).toEqual([
    ...["0 1 80 3", "-1 No space left on device", "-1 No such process", "-1 No such device"],
    ...["-1 Bad file descriptor", "-1 Cannot allocate memory", "end", ""],
  ]);
  expect(stderr).toMatch(/may not map a file both shared and writable/);
});

test("a wait that nothing can end stops the guest at once", () => {
  expect(emulated("stuck")).toMatchObject({ status: 2, stderr: expect.stringMatching(/waits for another thread/) });
});
