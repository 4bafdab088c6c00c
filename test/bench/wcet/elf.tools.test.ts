import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "#support/package-path";
import { CLI_PATH, rmtp, scratchFolder } from "../../helpers/cli";
import { compileC } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

test("rmtp wcet finds the growth of a C workload", (context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  const source = packagePath("examples/workloads/insertion-sort.c");
  const program = compileC(scratchFolder(), source, [`-I${packagePath("include")}`]);
  expect(rmtp(["wcet", program, "--sizes", "50:350:100", "--repeats", "1"]).stdout).toContain("n² fits best");
});

test.for(["SIGINT", "SIGTERM"])("%s ends rmtp wcet, and leaves no files of {input}", async (signal, context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  const folder = scratchFolder();
  const [source, temporary] = [join(folder, "endless.c"), join(folder, "tmp")];
  writeFileSync(source, "int main(void) { for (;;); }\n");
  mkdirSync(temporary);
  const args = [CLI_PATH, "wcet", compileC(folder, source), "--input", source, "--", "{input}"];
  const child = spawn(process.execPath, args, { env: { ...process.env, TMPDIR: temporary }, stdio: "ignore" });
  onTestFinished(() => void child.kill("SIGKILL"));
  await vi.waitFor(() => expect(readdirSync(temporary)).toHaveLength(1), { timeout: 60_000 });
  child.kill(signal);
  expect(await once(child, "exit")).toEqual([null, signal]);
  expect(readdirSync(temporary)).toEqual([]);
});
