import { posix, win32 } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { sourcePathsOf } from "#toolchain/source-paths";

test.for([
  ["Windows", win32, "C:\\my work"],
  ["POSIX", posix, "/my work"],
])("the compiler's names lead to the right files with the paths of %s", ([, paths, folder]) => {
  const path = paths.join(folder, "mine.ts");
  const policy = sourcePathsOf({ kind: "policy", path }, paths);
  expect(policy.locate(".", policy.entry)).toBe(packagePath("kernel/main.ts"));
  expect(policy.locate(".", "chosen/rmtp-policy.ts")).toBe(path);
  expect(policy.locate(".", "chosen/lib/order.ts")).toBe(paths.join(folder, "lib", "order.ts"));
  expect(policy.locate(".", paths.join("node_modules", "rmtp", "task.ts"))).toBe(packagePath("kernel/task.ts"));
  expect(policy.locate(".", "~lib/rmtp/callbacks.ts")).toBe(packagePath("kernel/callbacks.ts"));
  expect(policy.locate(paths.join(folder, "rmtp-package"), "rmtp.ts")).toBe(packagePath("include/rmtp.ts"));
  const workload = sourcePathsOf({ kind: "module", path }, paths);
  expect(workload.locate(".", workload.entry)).toBe(path);
  expect(workload.locate(".", "../lib/sum.ts")).toBe(paths.join(folder, "..", "lib", "sum.ts"));
});
