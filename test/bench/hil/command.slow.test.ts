import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "#support/package-path";
import { CLI_PATH, expectRefusal, rmtp, scratchFolder } from "../../helpers/cli";
import { actAsPlant, advance, HELLO, input, TASKS } from "./plants";

function folderWithTasks() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "tasks.json"), JSON.stringify(TASKS));
  return cwd;
}

/** A child that writes its messages, and then does `rest`. */
function scriptedChild(messages, rest = "") {
  const lines = messages.map((message) => JSON.stringify(message)).join("\n");
  return ["--", process.execPath, "-e", `console.log(${JSON.stringify(lines)}); ${rest}`];
}

test("a child is the plant; its run is recorded, and replayed to the same table", () => {
  const cwd = folderWithTasks();
  const plant = scriptedChild([HELLO, input(2, "a b"), advance(), advance(), { type: "stop" }]);
  const live = rmtp(["hil", "tasks.json", "--record", "run.jsonl", ...plant], { cwd });
  expect(live).toMatchObject({ status: 0, stderr: "", stdout: expect.stringMatching(/^hi-jobs finished +2 of 2$/m) });
  expect(rmtp(["hil", "tasks.json", "--replay", "run.jsonl"], { cwd })).toMatchObject({
    status: 0,
    stdout: live.stdout,
  });

  const recording = join(cwd, "run.jsonl");
  writeFileSync(recording, readFileSync(recording, "utf8").replace('"a b"', '"a c"'));
  expectRefusal(["hil", "tasks.json", "--replay", "run.jsonl"], /run.jsonl: line 4: the replay differs/, { cwd });
});

test("a child that fails and will not leave is ended, and the result so far is printed", () => {
  const plant = scriptedChild(
    [HELLO, advance(), "nonsense"],
    "console.error(process.pid); setInterval(() => {}, 1000)",
  );
  const { status, stdout, stderr } = rmtp(["hil", "tasks.json", "--json", ...plant], { cwd: folderWithTasks() });
  expect(status).toBe(2);
  expect(stderr).toMatch(/^\d+\nrmtp: plant: line 3: .*\n$/);
  expect(JSON.parse(stdout)).toMatchObject({ reason: "error", ticks: 5 });
  expect(() => process.kill(Number.parseInt(stderr, 10), 0)).toThrow(/ESRCH/);
});

test("--listen is on loopback, and an interrupt keeps the run so far", async () => {
  const cwd = folderWithTasks();
  const child = spawn(
    process.execPath,
    [CLI_PATH, "hil", "tasks.json", "--listen", "0", "--json", "--record", "run.jsonl"],
    { cwd },
  );
  onTestFinished(() => void child.kill("SIGKILL"));
  const [, port] = /^listening on 127\.0\.0\.1:(\d+)\n$/.exec(await once(child.stderr, "data"));
  actAsPlant(connect(Number(port), "127.0.0.1"), ({ tick }) => (tick < 10 ? [advance()] : child.kill("SIGINT") && []));
  const [stdout, [status]] = await Promise.all([text(child.stdout), once(child, "exit")]);
  expect(status).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ reason: "interrupted", ticks: 10 });
  expect(readFileSync(join(cwd, "run.jsonl"), "utf8")).toMatch(/\{"tick":10,"end":\{"reason":"interrupted"\}\}\n$/);
});

test("a plant that is missing, or named twice, is bad usage", () => {
  const cwd = folderWithTasks();
  expectRefusal(["hil", "tasks.json"], /name one plant/, { cwd });
  expectRefusal(["hil", "tasks.json", "--listen", "70000"], /give an address/, { cwd });
  expectRefusal(["hil", "tasks.json", "--", "./absent"], /absent: the plant cannot be started \(ENOENT\)/, { cwd });
  expectRefusal(["hil", "tasks.json", "python3", "plant.py"], /put -- before the plant's command/, { cwd });
});

test.each([
  ["process.exitCode = 3", /plant: exited with status 3 before the end of the run; look/],
  ["process.stdout.write('{'); process.kill(process.pid, 'SIGKILL')", /plant: was killed by SIGKILL before/],
])("a plant that dies is reported with how it ended (%s)", (rest, message) => {
  expectRefusal(["hil", "tasks.json", ...scriptedChild([HELLO], rest)], message, { cwd: folderWithTasks() });
});

test("the plot's CSV has every sample", () => {
  const cwd = folderWithTasks();
  const samples =
    "for (let i = 0; i < 5000; i++) console.log(JSON.stringify({ type: 'sample', signal: '=a,b', value: Math.sin(i) }))";
  rmtp(
    ["hil", "tasks.json", "--plot", "p.svg", ...scriptedChild([HELLO], `${samples}; console.log('{"type":"stop"}')`)],
    { cwd },
  );
  expect(readFileSync(join(cwd, "p.csv"), "utf8").trimEnd().split("\n")).toEqual([
    "policy,signal,seconds,value",
    ...Array.from({ length: 5000 }, (_, index) => `dmc,"'=a,b",0,${Math.sin(index)}`),
  ]);
});

test("when a later policy of a list cannot run, the earlier results are still printed", () => {
  const plant = scriptedChild([HELLO, advance(), { type: "stop" }]);
  const args = ["hil", "tasks.json", "--policy", "mc,fp", "--json", ...plant];
  const { status, stdout, stderr } = rmtp(args, { cwd: folderWithTasks() });
  expect(stderr).toMatch(/^rmtp: .*has no fixedPriority.*\n$/);
  expect(status).toBe(2);
  expect(JSON.parse(stdout).runs).toMatchObject([{ settings: { policy: "mc" }, reason: "stop" }]);
});

test("a list of policies compiles a workload once", () => {
  const args = ["hil", packagePath("examples/hil/tank/tank.json"), "--policy", "mc,dmc", "--json"];
  const env = { ...process.env, RMTP_LOG: "info" };
  const { stdout, stderr } = rmtp([...args, ...scriptedChild([HELLO, { type: "stop" }])], { env });
  expect(JSON.parse(stdout).runs).toHaveLength(2);
  expect(stderr.match(/"msg":"compiled"/g)).toHaveLength(1);
});
