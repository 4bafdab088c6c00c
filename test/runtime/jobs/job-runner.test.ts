import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { loadWorkload } from "#toolchain/load";
import { expectEchoJobs, startRunner } from "./jobs";

const program = await loadWorkload(packagePath("test/runtime/jobs/fixtures/echo-job.ts"));

test.each(["detailed", "fast"])("memory lasts from a finished job, and from no other (%s)", (engine) => {
  expectEchoJobs(program, engine);
});

test("a failure gives its phase, its place and the guest's own words", () => {
  const { runJob } = startRunner(program);
  expect(runJob(12)).toMatch(/^prepare failed: .*aborted: twelve is too many \(echo-job.ts, line 11\)$/);
  expect(runJob(13)).toMatch(/^result failed: .*aborted: wrong answer/);
  expect(runJob(14)).toMatch(
    /^run failed: thread 1 at 0x\w{8} \(echo-job\/run\+0x\w+\), in ".+": out of bounds memory/,
  );
});

test("off-clock instructions and output are limited", () => {
  const { runJob } = startRunner(program, { offClockInstructions: 100_000, outputBytes: 3 });
  expect(runJob(11)).toMatch(/^prepare failed: .*still running after 100000 instructions/);
  expect(runJob(1, "abcd")).toMatch(/^run failed: .*output passed its limit of 3 bytes/);
  expect(runJob(1, "abc").output).toBe("cba");
});
