import { expect, test } from "vitest";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { readMachine } from "#support/read-machine";
import { expectRefusal, rmtp, rmtpJson } from "../helpers/cli";
import { scratchFile } from "../helpers/files";

test.for([
  ["m.json", '{"memoryLatencyCycles": 80}'],
  ["m.json", Buffer.from('\uFEFF{"memoryLatencyCycles": 80}\r\n', "utf16le")],
  ["m.yaml", "# slow\nmemoryLatencyCycles: 80\n"],
  ["m", "memoryLatencyCycles: 80\n"],
])("%s changes only the keys that it holds", async ([name, content]) => {
  expect(await readMachine(scratchFile(name, content))).toEqual({ ...DEFAULT_MACHINE, memoryLatencyCycles: 80 });
});

test.for([
  [{ memoryLatency: 80 }, /unknown key "memoryLatency"; did you mean "memoryLatencyCycles"/],
  [{ issueWidth: 0 }, /issueWidth: 0 is too small; give at least 1/],
  [{ issueWidth: 1.5 }, /issueWidth: 1.5 is not allowed; give a whole number/],
  [{ issueWidth: "2" }, /without quotes/],
  [{ cacheWays: 3 }, /cacheWays: 3 is not a power of two/],
  [{ dataCacheBytes: 1024, cacheLineBytes: 256 }, /dataCacheBytes: 1024 holds no set .* at least 2048/],
  ['{"issueWidth": 2,\n "issueWidth": 3}', /line 2, column 2: the key "issueWidth" is given twice/],
  ["[]", /a list is not allowed; give an object/],
])("%j is refused", async ([content, message]) => {
  await expect(readMachine(scratchFile("m.json", content))).rejects.toThrow(message);
});

test("the output of `machine --json` is a machine file", () => {
  const changed = rmtpJson(["machine", "--machine", scratchFile("m.json", { cacheWays: 4 })]);
  expect(changed).toEqual({ ...DEFAULT_MACHINE, cacheWays: 4 });
  const saved = scratchFile("m.json", changed);
  expect(rmtp(["machine", "--machine", saved]).stdout).toMatch(/cacheWays +4 +changed from \d/);
  expectRefusal(["machine", "--machine", "absent.json"], /absent.json: no such file/);
});
