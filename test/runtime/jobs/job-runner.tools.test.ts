import { beforeEach, expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { loadWorkload } from "#toolchain/load";
import { rmtpJson, scratchFolder } from "../../helpers/cli";
import { compileC, compileCText } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";
import { expectEchoJobs, startRunner } from "./jobs";

const buildEchoJob = (flags) =>
  loadWorkload(compileC(scratchFolder(), packagePath("test/runtime/jobs/fixtures/echo-job.c"), flags));

beforeEach((context) => needTools(context, "mipsel-linux-gnu-gcc"));

test.each([
  ["detailed", "-O0"],
  ["fast", "-O3 -flto -s -Wl,--gc-sections"],
])("a C workload follows the convention (%s, %s)", async (engine, flags) => {
  expectEchoJobs(await buildEchoJob(flags.split(" ")), engine);
});

test("a failed assertion and an exit are reported in the guest's words", async () => {
  const { runJob } = startRunner(await buildEchoJob([]));
  expect(runJob(13)).toMatch(/^result failed: .*Assertion `size != 13' failed/);
  expect(runJob(14)).toBe("run failed: the program exited with status 3");
});

test("a program that ends before it offers its job cannot start", async () => {
  const text = `#include <rmtp.h>
    #include <stdio.h>
    void rmtp_prepare(int n, int seed) {} void rmtp_run(void) {} int rmtp_result(void) { return 0; }
    int main(int argc, char **argv) { if (argc < 2) return fputs("usage: job FILE\\n", stderr), 1; rmtp_offer_job(); }`;
  const program = await loadWorkload(compileCText(scratchFolder(), text));
  expect(() => startRunner(program).runJob(1)).toThrow(/start-up failed: .*status 1 \(usage: job FILE\)/);
  expect(startRunner(program, { args: ["file"] }).runJob(1).result).toBe(0);
});

test("wcet finds that the C example is quadratic", () => {
  const program = compileC(scratchFolder(), packagePath("examples/workloads/insertion-sort.c"));
  expect(rmtpJson(["wcet", program, "--sizes", "50:400:50", "--threads", "2"]).fit.model).toBe("n2");
});
