import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, rmtp, scratchFolder } from "../../helpers/cli";

test("reproduce prints its measurements beside the paper's, and writes a report that stands alone", () => {
  const cwd = scratchFolder();
  const { status, stdout, stderr } = rmtp(["reproduce", "--quick"], { cwd });
  expect(status, stderr).toBe(0);
  const read = (name) => readFileSync(join(cwd, "out", name), "utf8");
  const { wcet, run, overhead, paperMachine } = JSON.parse(read("reproduce.json"));

  expect(stdout).toMatch(
    new RegExp(`sort alone +${Math.round(wcet.fit.a)} .* ${wcet.fit.b.toLocaleString("en-US")}\nwhole job`),
  );
  expect(stdout).toMatch(/the paper +1,144 .* 330,606/);
  expect(stdout.trimEnd().split("\n").length).toBeLessThanOrEqual(24);
  expect(paperMachine.executed.machineNote).toMatch(/no validation/);
  expect(paperMachine.executed.settings.wcet).toMatchObject({ a: 1144, b: 330_606 });
  expect(run.settings.taskSet.tasks[0]).toMatchObject({ workload: "qsort", wcet: wcet.fit });
  expect(run.hi.finished).toBeGreaterThan(0);
  expect(overhead.hi).toEqual(run.hi);

  const html = read("report.html");
  expect(html).not.toMatch(/NaN|undefined|src=|href="[^#]/);
  const plots = readdirSync(join(cwd, "out")).filter((name) => name.endsWith(".svg"));
  expect(plots).toHaveLength(html.match(/<figure>/g).length);
  for (const plot of plots) {
    expect(html).toContain(read(plot));
    expect(read(plot.replace(/svg$/, "csv")).trim().split("\n").length).toBeGreaterThan(1);
  }
  for (const curve of ["guarded", "mc-adapt", "bound"])
    expect(read("figure-9-execution-rate.svg")).toContain(`>${curve}<`);
});

test("a folder that cannot be written is refused before any work", () => {
  const file = join(scratchFolder(), "file");
  writeFileSync(file, "");
  expectRefusal(["reproduce", "--out", file], /cannot be written/);
});
