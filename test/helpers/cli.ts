import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { packagePath } from "#support/package-path";

export const CLI_PATH = packagePath("dist/cli/rmtp.cjs");

/** Runs the built command as a user would. */
export function rmtp(args, options = {}) {
  return spawnSync(process.execPath, [CLI_PATH, ...args], { encoding: "utf8", maxBuffer: 1 << 28, ...options });
}

export function rmtpJson(args, options = {}) {
  const { status, stdout, stderr } = rmtp(args.toSpliced(1, 0, "--json"), options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Bad input gets exit status 2 and one line that matches `pattern`. */
export function expectRefusal(args, pattern, options = {}) {
  const { status, stderr } = rmtp(args, options);
  expect(stderr).toMatch(/^rmtp: [^\n]*\n$/);
  expect(stderr).toMatch(pattern);
  expect(status).toBe(2);
}

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the command under a limit of the shell's, such as "-f 8". */
export function rmtpUnderLimit(limit, args, options = {}) {
  const words = ["-c", `ulimit ${limit} && exec "$@"`, "sh", process.execPath, CLI_PATH, ...args];
  return spawnSync("sh", words, { encoding: "utf8", maxBuffer: 1 << 28, ...options });
}
