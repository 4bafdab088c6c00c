import { execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { OutputFile, writeOutputFile } from "#support/write";
import { expectRefusal, rmtp, rmtpUnderLimit, scratchFolder } from "../helpers/cli";
import { folderWith } from "../helpers/files";
import { needTools } from "../helpers/needs";

const TABLE = "name,wcet,period\na,1,2\nb,1,3\n";
const FILES = {
  "t.csv": TABLE,
  "jobs.csv": TABLE,
  "qsort-cycles.csv": "n,cycles\n10,500\n20,900\n",
  "m.json": {},
  "plant.js": "",
  "work.ts": "",
  "t.json": { tasks: [{ period: 2, wcet: 1, workload: "./work.ts" }] },
};
const contents = (folder) => fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), "utf8")]);

test.for([
  "run t.csv --csv t.csv",
  "run t.csv --trace link",
  "run jobs.csv --out .",
  "run t.json --gantt work.ts",
  "check t.csv --machine m.json --out ./m.json",
  "hil t.csv --plot t.svg -- node plant.js",
  "hil t.csv --record plant.js -- node plant.js",
  "wcet --compare qsort-cycles.csv --out .",
  "exec qsort --input t.csv --stats t.csv",
])("an output that is an input is refused, and nothing changes: %s", (command) => {
  const { cwd } = folderWith(FILES);
  fs.symlinkSync("t.csv", join(cwd, "link"));
  const before = contents(cwd);
  expectRefusal(command.split(" "), /would overwrite the input/, { cwd });
  expect(contents(cwd)).toEqual(before);
});

test.for([
  ["--csv m.json/jobs.csv", /cannot be written \(ENOTDIR\)/],
  ["--csv .", /is a folder/],
  ["--csv a --trace a", /two outputs/],
])("an output that cannot work is refused before a run of days: %s", ([outputs, message]) => {
  expectRefusal(`run t.csv --engine detailed --ticks 1e8 ${outputs}`.split(" "), message, folderWith(FILES));
});

const PLANT = `console.log('{"type":"hello","protocol":1}');
for (let i = 0; i < 500; i++) console.log('{"type":"sample","signal":"s","value":1}');
console.log('{"type":"stop"}');`;

test.for(["run t.csv --trace old", "exec qsort --size 10 --trace-file old", "hil t.csv --record old -- node plant.js"])(
  "a write that is cut short fails, and keeps the old file: %s",
  (command, context) => {
    needTools(context, "sh");
    const { cwd } = folderWith({ "t.csv": TABLE, "plant.js": PLANT, old: "a good file" });
    const before = contents(cwd);
    const { status, stderr } = rmtpUnderLimit("-f 8", command.split(" "), { cwd });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/rmtp: old: cannot be written \(EFBIG\)/)]);
    expect(contents(cwd)).toEqual(before);
  },
);

test("a journal that cannot grow fails, and the sweep then resumes to the right result", (context) => {
  needTools(context, "sh");
  const options = folderWith({});
  const args = "sweep --sets 60 --utilizations 90 --ticks 50 --shard 1/2 --json --out".split(" ");
  expect(rmtpUnderLimit("-f 8", [...args, "cut"], options)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/EFBIG.*resume/),
  });
  expect(rmtp([...args, "cut"], options).stdout).toBe(rmtp([...args, "whole"], options).stdout);
});

test("a named pipe is written to, and stays a pipe", async (context) => {
  needTools(context, "mkfifo", "cat");
  const { cwd } = folderWith({ "t.csv": TABLE });
  execFileSync("mkfifo", ["pipe"], { cwd });
  const received = text(spawn("cat", ["pipe"], { cwd }).stdout);
  expect(rmtp(["run", "t.csv", "--ticks", "6", "--csv", "pipe"], { cwd }).status).toBe(0);
  expect(await received).toMatch(/^task,job,.*\na,0,/);
  expect(fs.statSync(join(cwd, "pipe")).isFIFO()).toBe(true);
});

test("a link still leads to the file, which keeps its permissions", () => {
  const [file, link] = [join(scratchFolder(), "file"), join(scratchFolder(), "link")];
  fs.symlinkSync(file, link);
  writeOutputFile(link, "first");
  fs.chmodSync(file, 0o600);
  writeOutputFile(link, "second");
  expect([fs.readFileSync(file, "utf8"), fs.statSync(file).mode & 0o777, fs.readlinkSync(link)]).toEqual([
    "second",
    0o600,
    file,
  ]);
});

test("while a file grows, the old one waits beside it", () => {
  const { cwd } = folderWith({ log: "old" });
  const file = new OutputFile(join(cwd, "log"), "growing");
  file.write("new");
  expect(contents(cwd)).toEqual([
    ["log", "new"],
    ["log.previous", "old"],
  ]);
  file.close();
  expect(contents(cwd)).toEqual([["log", "new"]]);
});
