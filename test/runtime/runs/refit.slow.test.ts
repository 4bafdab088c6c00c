import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, rmtpJson, scratchFolder } from "../../helpers/cli";

test("a run warns of functions that are too small or far too large, and the refitted ones fit its jobs", () => {
  const cwd = scratchFolder();
  const sort = { period: 20, workload: "qsort", loLimit: 300, hiLimit: 900, inputs: [100, 900, 500] };
  const tasks = [
    { ...sort, name: "small", wcet: { a: 60, b: 0 } },
    { ...sort, name: "large", wcet: { a: 700, b: 100_000 } },
  ];
  writeFileSync(join(cwd, "set.json"), JSON.stringify({ workers: 1, tasks }));
  const run = (file, ...more) =>
    rmtpJson(["run", file, "--engine", "fast", "--policy", "guarded", "--ticks", "60", ...more], { cwd });
  expect(run("set.json", "--refit", "true.json").warnings).toEqual([
    expect.stringMatching(/"small" passed their WCET function \(3 in all\)/),
    expect.stringMatching(/"large" stayed far below/),
  ]);
  const { functions, hi } = run("true.json");
  expect(hi).toMatchObject({ finished: 6, missed: 0 });
  for (const { largestShare } of functions) expect(largestShare).toSatisfy((share) => share > 0.9 && share < 1.1);
  expectRefusal(["run", "set.json", "--refit", "x.json"], /--engine fast/, { cwd });
  expectRefusal(["run", "set.json", "--engine", "fast", "--refit", "set.json"], /would overwrite/, { cwd });
});
