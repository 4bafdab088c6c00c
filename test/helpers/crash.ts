import { expect } from "vitest";
import { rmtp } from "./cli";

/** A guest's fault gets exit status 2, one line that matches `pattern`, and then a backtrace. */
export function expectCrash(args, pattern, options = {}) {
  const { status, stderr } = rmtp(args, options);
  expect(stderr).toMatch(/^rmtp: [^\n]*\nbacktrace:\n {2}#0 /);
  expect(stderr.split("\n")[0]).toMatch(pattern);
  expect(status).toBe(2);
}
