import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { rmtp, scratchFolder } from "../../helpers/cli";
import { compileC } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

test("rmtp wcet finds the growth of a C workload", (context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  const source = packagePath("examples/workloads/insertion-sort.c");
  const program = compileC(scratchFolder(), source, [`-I${packagePath("include")}`]);
  expect(rmtp(["wcet", program, "--sizes", "50:350:100", "--repeats", "1"]).stdout).toContain("n² fits best");
});
