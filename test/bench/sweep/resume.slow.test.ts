import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { journalPath } from "#bench/sweep/journal";
import { mergeShards } from "#bench/sweep/merge";
import { sweep } from "#bench/sweep/sweep";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { packagePath } from "#support/package-path";
import { CLI_PATH, expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { scratchFile } from "../../helpers/files";

const SMALL = { utilizations: [0.6, 1], sets: 10, ticks: 300 };
const SMALL_ARGS = ["--utilizations", "60,100", "--sets", "10", "--ticks", "300"];

function runShard(folder, number, count, changes = {}) {
  const shard = { number, count };
  return sweep({ ...SMALL, ...changes, shard, journal: journalPath(folder, shard) });
}

test("a killed sweep resumes, and gives the result of one that was not", async () => {
  const cache = scratchFolder();
  const env = { ...process.env, XDG_CACHE_HOME: cache };
  const args = ["sweep", "--utilizations", "100", "--sets", "150", "--jobs", "1", "--json"];
  const child = spawn(process.execPath, [CLI_PATH, ...args], { env, stdio: "ignore" });
  const exit = once(child, "exit");
  const finishedSets = () => {
    const [name] = readdirSync(join(cache, "rmtp"));
    return readFileSync(join(cache, "rmtp", name), "utf8").split("]}").length - 1;
  };
  await vi.waitFor(() => expect(finishedSets()).toBeGreaterThan(5), { timeout: 60_000, interval: 5 });
  child.kill("SIGKILL");
  await exit;
  const kept = finishedSets();
  const { stdout, stderr } = rmtp(args, { env });
  expect(stderr).toContain(`resumed with ${kept} of 150 sets done`);
  expect(JSON.parse(stdout)).toEqual(await sweep({ utilizations: [1], sets: 150, jobs: 1 }));
});

test("only the set whose line was cut short runs again", async () => {
  const journal = join(scratchFolder(), "sets.jsonl");
  const whole = await sweep({ ...SMALL, journal });
  truncateSync(journal, statSync(journal).size - 30);
  for (const expected of [[19, 20], [20]]) {
    const steps = [];
    expect(await sweep({ ...SMALL, journal, onProgress: (_, done) => steps.push(done) })).toEqual(whole);
    expect(steps).toEqual(expected);
  }
});

test.for([
  [{ seed: 2 }, /seed is 1, not 2/],
  [{ ticks: 301 }, /ticks is 300, not 301/],
  [{ inputs: { mean: 500, sd: 100 } }, /inputs is/],
  [{ policies: ["mc", "dmc"] }, /policies is/],
  [{ machine: { ...DEFAULT_MACHINE, tickCycles: 200_000 } }, /tickCycles is 250000, not 200000/],
])("other settings are never mixed in: %#", async ([changes, message]) => {
  const folder = scratchFolder();
  await runShard(folder, 1, 2);
  await expect(runShard(folder, 1, 2, changes)).rejects.toThrow(message);
  await runShard(folder, 2, 2, changes);
  await expect(mergeShards(folder)).rejects.toThrow(/other settings/);
});

test("--restart discards what a folder holds", async () => {
  const folder = scratchFolder();
  await runShard(folder, 1, 2);
  const args = ["sweep", ...SMALL_ARGS, "--seed", "2", "--shard", "1/2", "--out", folder];
  expectRefusal(args, /seed is 1, not 2.*--restart/);
  expect(rmtpJson([...args, "--restart"])).toMatchObject({ seed: 2, shard: { number: 1, count: 2 } });
});

test("a merge names the shards that lack, and then equals the whole sweep", async () => {
  const folder = scratchFolder();
  for (const number of [1, 3, 7]) await runShard(folder, number, 7);
  const third = journalPath(folder, { number: 3, count: 7 });
  truncateSync(third, statSync(third).size - 1);
  expectRefusal(["merge", folder], /missing shards: 2,4-6 of 7, and unfinished shards: 3 of 7/);
  expect(existsSync(join(folder, "sweep.json"))).toBe(false);
  for (const number of [2, 3, 4, 5, 6]) await runShard(folder, number, 7);
  // Shards of another split overlap these, and must not count twice.
  await runShard(folder, 1, 2);
  expect(rmtpJson(["merge", folder])).toEqual(await sweep(SMALL));
});

test("a journal of format version 1 merges", async () => {
  const { rows } = await mergeShards(packagePath("test/bench/sweep/fixtures/version-1"));
  expect(rows).toMatchObject([{ policy: "mc", sets: 2, executionRate: (42 + 137) / (61 + 215), successRate: 0 }]);
});

test("an --out that is no folder is refused", () => {
  expectRefusal(["sweep", ...SMALL_ARGS, "--restart", "--out", scratchFile("a", "text")], /cannot be written/);
});
