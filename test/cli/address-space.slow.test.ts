import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { rmtpUnderLimit } from "../helpers/cli";
import { folderWith } from "../helpers/files";
import { needTools } from "../helpers/needs";

const SET = packagePath("examples/tasksets/sort-and-log.json");

test.for([
  ["run", SET, "--engine", "fast", "--ticks", "9", "--policy", packagePath("examples/policies/longest-first.ts")],
  ["sweep", "--utilizations", "90", "--sets", "400", "--ticks", "2000", "--jobs", "64", "--shard", "1/2", "--out", "."],
  ["wcet", "--sizes", "10:80:10"],
  ["exec", "qsort", "--size", "9"],
])("under the address-space limit of a cluster, %s works", (args, context) => {
  needTools(context, "sh");
  context.skip(process.platform !== "linux", "only Linux enforces the limit");
  const { status, stderr } = rmtpUnderLimit("-v 8000000", args, folderWith({}));
  expect(status, stderr).toBe(0);
});

test.for([7_000_000, 7_500_000, 8_500_000])(
  "with %i KB, the compiler leaves room for the emulator",
  (limit, context) => {
    needTools(context, "sh");
    context.skip(process.platform !== "linux", "only Linux enforces the limit");
    const args = [
      "exec",
      packagePath("examples/workloads/adler32.ts"),
      "--size",
      "9",
      "--threads",
      "7",
      "--memory",
      "200",
    ];
    const { status, stderr } = rmtpUnderLimit(`-v ${limit}`, args, folderWith({}));
    expect(status, stderr).toBe(0);
  },
);

test("there a refusal keeps its line and its status", (context) => {
  needTools(context, "sh");
  expect(rmtpUnderLimit("-v 8000000", ["run", "absent.json"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^rmtp: absent[^\n]*\n$/),
  });
});
