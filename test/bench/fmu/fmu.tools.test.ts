import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { runWithPlant } from "#bench/hil/hil";
import { replayRecording } from "#bench/hil/replay";
import { packagePath } from "#support/package-path";
import { CLI_PATH, rmtp, scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";
import { useAddOne } from "../../runtime/signals/add-one";
import { buildProbe, describeProbe, MODES } from "./probe";

const TICK_SECONDS = 0.002625;
const addOne = useAddOne();
/** One job, which sets u to 1. */
const oneStep = (more) => ({ workers: 1, tasks: [addOne("a", ["x"], ["u"], { period: 100, ...more })] });

beforeEach((context) => needTools(context, "cc"));
afterEach(() => vi.unstubAllEnvs());

/** Unpacks under a path that a URI must escape, and checks that nothing is left there. */
async function run(file, { tasks = oneStep(), set = {}, stepSeconds, ...options } = {}) {
  const [folder, record] = [join(scratchFolder(), "a b%é"), join(scratchFolder(), "run.jsonl")];
  mkdirSync(folder);
  vi.stubEnv("TMPDIR", folder);
  const fmu = { file, set: Object.entries(set), stepSeconds };
  const result = await runWithPlant(tasks, { fmu }, { ticks: 20, record, ...options }).finally(vi.unstubAllEnvs);
  expect(readdirSync(folder)).toEqual([]);
  const replayed = await replayRecording(tasks, record);
  expect(replayed).toEqual({ ...result, warnings: replayed.warnings, replay: { isComplete: true } });
  return { ...result, last: Object.fromEntries(result.signals.map(({ name, last }) => [name, last])) };
}

test.each([
  [2, "lockstep"],
  [3, "paced"],
])("FMI %i takes an output at its finishing cycle, and start values of each type (%s)", async (version, clock) => {
  const tasks = {
    workers: 1,
    tasks: [addOne("a", ["changedAt", "countOut", "flagOut"], ["u", "countIn", "flagIn"], { period: 100 })],
  };
  const { last, signals, latency, ...rest } = await run(buildProbe(version), {
    tasks,
    clock,
    set: { x: 5, countIn: -3 },
  });
  const finishSeconds = latency[0].seconds.age.worst;
  expect(rest).toMatchObject({ reason: "ticks", warnings: [], inputs: { supplied: 1, defaulted: 0 } });
  expect(last).toMatchObject({ changedAt: finishSeconds, countOut: 1, flagOut: 1, resource: 65 });
  expect(last.x).toBeCloseTo(5 + 20 * TICK_SECONDS - finishSeconds, 12);
  expect(signals).toContainEqual(expect.objectContaining({ name: "countIn", min: -3 }));
  expect(signals.flatMap(({ unit }) => unit ?? []).sort()).toEqual(["V", "m"]);
});

test("an output at its deadline comes on that tick, on the FMU's own clock", async () => {
  const file = buildProbe(2, describeProbe(2, undefined, '<DefaultExperiment startTime="-2"/>'));
  const { last } = await run(file, { tasks: oneStep({ deadline: 8, writesAt: "deadline" }) });
  expect(last.changedAt).toBeCloseTo(-2 + 8 * TICK_SECONDS, 12);
});

test.each([
  [2, '<DefaultExperiment stepSize="0.01"/>', undefined, 0.01, 0.04],
  [3, '<DefaultExperiment stepSize="0.01"/>', 0.001, 0.001, 0.051],
  [2, "", undefined, TICK_SECONDS, 19 * TICK_SECONDS],
])(
  "an FMU that allows only a fixed step gets just that (%#)",
  async (version, experiment, stepSeconds, fixedStep, x) => {
    const file = buildProbe(version, describeProbe(version, "CoSimulation", experiment));
    const { last, error, warnings } = await run(file, { stepSeconds, set: { fixedStep } });
    expect([error, last.changedAt, warnings.length]).toEqual([undefined, fixedStep, stepSeconds ? 0 : 1]);
    expect(last.x).toBeCloseTo(x, 12);
  },
);

test("after an early return the step goes on, and an array's elements are signals", async () => {
  const { last } = await run(buildProbe(3), { set: { mode: MODES.returnEarly, "pair[1]": 2, "pair[2]": 3 } });
  expect(last.x).toBeCloseTo(33 * 20 * TICK_SECONDS - last.changedAt, 12);
});

test.each([2, 3])("an FMU of version %i can end the run", async (version) => {
  expect(await run(buildProbe(version), { set: { mode: MODES.end } })).toMatchObject({
    reason: "stop",
    ticks: 9,
    warnings: [],
  });
});

test.each([
  [2, "crash", /probe.fmu: its process was killed by SIGSEGV on the way to 0.023625 s; /],
  [3, "hang", /gave no answer within 1 s on the way to 0.023625 s; .*--timeout/],
  [2, "fail", /fmi2DoStep gave the status Error at 0.021 s \(gave up -7 0.5 and 9%\); /],
  [3, "diverge", /variable "x" is NaN at 0.023625 s; /],
  [3, "stall", /keeps returning early at 0.021 s/],
])("FMI %i: a %s gives one line and a whole recording", async (version, mode, message) => {
  const result = await run(buildProbe(version), { set: { mode: MODES[mode] }, timeout: mode === "hang" ? 1 : 60 });
  expect(result).toMatchObject({ reason: "error", ticks: 9, error: expect.stringMatching(message), warnings: [] });
});

test("the FMU's first warnings are passed on", async () => {
  const { warnings } = await run(buildProbe(3), { set: { mode: MODES.warn } });
  expect([warnings.length, warnings[0]]).toEqual([5, "the FMU warns: hot"]);
});

function commandFor(mode) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "tasks.json"), JSON.stringify(oneStep()));
  return [["hil", "tasks.json", "--fmu", buildProbe(3), "--set", `mode=${mode}`, "--ticks", "20"], cwd];
}

test("the command keeps what the FMU prints out of its JSON", () => {
  const [args, cwd] = commandFor(MODES.print);
  const { stdout, stderr } = rmtp([...args, "--set", "flagIn=true,x=2", "--json"], { cwd });
  expect(stderr).toBe("terminated\n");
  const byName = Object.fromEntries(JSON.parse(stdout).signals.map((signal) => [signal.name, signal]));
  expect(byName).toMatchObject({ flagOut: { last: 1 }, x: { min: 2 } });
});

test("an FMU that hangs does not outlive an rmtp that is killed", async () => {
  const [[args, cwd], folder] = [commandFor(MODES.hang), scratchFolder()];
  const env = { ...process.env, TMPDIR: folder };
  const child = spawn(process.execPath, [CLI_PATH, ...args, "--record", "run.jsonl", "--timeout", "60"], { cwd, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  const path = join(cwd, "run.jsonl");
  await vi.waitUntil(() => existsSync(path) && readFileSync(path, "utf8").includes('{"tick":8,'), { timeout: 30_000 });
  child.kill("SIGKILL");
  // The FMU's process shares the standard error, which closes only when both are gone.
  await once(child, "close");
  expect(readdirSync(folder)).toEqual([]);
});

test("the example holds the motor at its speed", (context) => {
  needTools(context, "zip");
  const cwd = scratchFolder();
  execFileSync("sh", [packagePath("examples/hil/motor/build.sh")], { cwd });
  const args = "--fmu motor.fmu --policy guarded --ticks 600 --plot motor.svg --latency latency.svg --json".split(" ");
  const { stdout, stderr } = rmtp(["hil", packagePath("examples/hil/motor/motor.json"), ...args], { cwd });
  expect(stderr).not.toMatch(/rmtp:/);
  const { last } = JSON.parse(stdout).signals.find(({ name }) => name === "speed");
  expect(Math.abs(last - 100)).toBeLessThan(5);
  expect(readFileSync(join(cwd, "motor.svg"), "utf8")).toContain("speed (rad/s)");
  expect(readFileSync(join(cwd, "latency.svg"), "utf8")).toContain(
    "speed &gt; [sensor] &gt; [filter] &gt; [control] &gt; voltage",
  );
});
