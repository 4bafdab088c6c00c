import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { checkTaskSet, measureWcet, runTaskSet, startRun } from "#bench/index";
import { packagePath } from "#support/package-path";
import { rmtp } from "../../helpers/cli";
import { compileC } from "../../helpers/elf";
import { scratchFile } from "../../helpers/files";
import { needTools } from "../../helpers/needs";

const ENGINES = ["detailed", "fast"];
const folder = mkdtempSync(join(tmpdir(), "rmtp-test-"));
let workload: string;

beforeEach((context) => {
  needTools(context, "mipsel-linux-gnu-gcc");
  workload ??= compileC(folder, packagePath("test/runtime/calls/fixtures/calls.c"), ["-g", "-w"]);
});
afterAll(() => rmSync(folder, { recursive: true }));

const time = (name, args, options = {}) =>
  measureWcet({ workload, function: name, args: args.split(" "), threads: 1, jobs: 1, ...options });
const instructionsOf = ({ points }) => points.map(({ instructions }) => instructions);
const taskSet = (task) => ({ workers: 1, tasks: [{ name: "t", period: 2, wcet: 1, workload, ...task }] });

test.each(ENGINES)(
  "a call is timed from its entry to its return, through tail calls and recursion (%s)",
  async (engine) => {
    const options = { engine, sizes: [10, 50_000], threads: 2 };
    expect(instructionsOf(await time("spin", "s {n}", options))).toEqual([32, 150_002]);
    expect(instructionsOf(await time("hop", "h {n}", options))).toEqual([34, 150_004]);
    expect(instructionsOf(await time("spin", "h 10", { engine }))).toEqual([32]);
    const { points } = await time("nest", "n 20", { engine });
    expect(points).toMatchObject([{ instructions: 204, calls: { count: 1 } }]);
  },
);

test("many calls give their distribution, and the slowest is the point", async () => {
  const [{ calls, cycles, instructions }] = (await time("spin", "m")).points;
  expect([calls.count, instructions, calls.max]).toEqual([100, 30_002, cycles]);
  // The calls grow evenly, so each quantile is that share of the slowest.
  expect([calls.median, calls.p90, calls.p99].map((value) => Math.round((100 * value) / cycles))).toEqual([50, 90, 99]);
  expect(calls.histogram.reduce((sum, bin) => sum + bin.calls, 0)).toBe(100);
});

test("with no size to vary, the command gives cycles and ticks", () => {
  const { stdout } = rmtp(["wcet", workload, "--function", "spin", "--threads", "1", "--", "s", "300000"]);
  expect(stdout).toMatch(/The slowest call took 30\d,\d{3} cycles.* 2 ticks of 250,000/s);
  expect(stdout).not.toContain("f(n)");
});

test("{input} is a file of the first n lines, and other files need a grant", async () => {
  const input = scratchFile("lines", "ab\ncde\nfghi");
  const result = await time("spin", "f {input}", { input });
  expect(result.points.map(({ n, instructions }) => [n, (instructions - 2) / 3]).join(" ")).toBe("1,3 2,7 3,11");
  await expect(time("spin", "f {input}", { input, sizes: [4] })).rejects.toThrow(/has 3 lines/);
  const wide = scratchFile("wide", Buffer.from("\uFEFFab\n", "utf16le"));
  await expect(time("spin", "f {input}", { input: wide })).rejects.toThrow(/UTF-16/);
  await expect(time("spin", "f {input}")).rejects.toThrow(/--input/);
  await expect(time("spin", "f", { args: ["f", input] })).rejects.toThrow(/status 9 .*grant it with --read/);
  expect(instructionsOf(await time("spin", "f", { args: ["f", input], read: [input] }))).toEqual([35]);
});

test.each([
  ["vanished", "i", /was inlined into main, and has no code of its own; build with -fno-inline/],
  ["merged", "i", /never called, as it was inlined into main/],
  ["unused", "s 1", /unused was never called, and the program exited with status 0/],
  ["acumulate", "e", /did you mean accumulate/],
  ["0x10", "e", /no instruction starts at 0x10/],
  ["crash", "c", /crash failed: .*load from unmapped memory/],
  ["spin", "a", /after its call of spin, failed: it ended with status 134/],
  ["leave", "j", /never returned/],
])("%s is refused with the cause", async (name, args, message) => {
  await expect(time(name, args)).rejects.toThrow(message);
});

test("a program may end in the call, loop for ever, or fail its own check", async () => {
  expect((await time("quit", "q")).warnings).toEqual([]);
  expect((await time("spin", "w")).points[0].calls.count).toBe(1);
  const endless = await time("accumulate", "e", { maxCalls: 50 });
  expect([endless.points[0].calls.count, ...endless.warnings]).toEqual([50, expect.stringMatching(/first 50 calls/)]);
  const failing = await time(undefined, "i 2");
  expect([failing.settings.function, ...failing.warnings]).toEqual(["main", expect.stringMatching(/status 10/)]);
});

test("a function of a workload is timed over its sizes", async () => {
  const sorter = compileC(folder, packagePath("examples/workloads/insertion-sort.c"), [], "sorter");
  const options = { workload: sorter, sizes: [20, 40], threads: 1, repeats: 1, jobs: 1 };
  const [asFunction, asJob] = [await measureWcet({ ...options, function: "rmtp_run" }), await measureWcet(options)];
  expect(instructionsOf(asFunction)).toEqual(instructionsOf(asJob));
});

test("the fast engine's error is its cycles over the detailed engine's", async () => {
  const [detailed, fast] = [await time("nest", "n 30"), await time("nest", "n 30", { engine: "fast" })];
  expect(fast.engineCheck.worstError).toBe(fast.points[0].cycles / detailed.points[0].cycles - 1);
  expect(detailed.engineCheck).toBeUndefined();
  const long = await time("spin", "s 11000000", { engine: "fast" });
  expect(long.engineCheck.points).toEqual([{ n: 0, isPartial: true, error: expect.closeTo(0, 0) }]);
});

test("C++ functions go by their names, and overloads by their parameters", async (context) => {
  needTools(context, "mipsel-linux-gnu-g++");
  const source = join(folder, "names.cpp");
  writeFileSync(
    source,
    `#define APART __attribute__((noipa))
    namespace dsp {
    template <class T> struct Filter { T sum; APART T step(T x) { return sum += x; } };
    APART int gain(int x) { return x; }
    APART int gain(double x) { throw 1; }
    }
    int main() {
      dsp::Filter<float> filter{};
      for (int i = 0; i < 3; i++) filter.step(dsp::gain(i) + dsp::gain(i));
      try { dsp::gain(1.0); } catch (int) {}
    }`,
  );
  execFileSync("mipsel-linux-gnu-g++", ["-O2", "-static", source, "-o", join(folder, "names")]);
  const count = async (name) => (await time(name, "", { workload: join(folder, "names") })).points[0].calls.count;
  for (const name of ["step", "dsp::Filter::step", "Filter<float>::step(float)"]) expect(await count(name)).toBe(3);
  for (const name of ["dsp::gain(int)", "_ZN3dsp4gainEi"]) expect(await count(name)).toBe(6);
  await expect(count("gain")).rejects.toThrow(/names 2 functions.*dsp::gain\(double\)/);
  await expect(count("gain(double)")).rejects.toThrow(/an exception left it/);
});

test.each(ENGINES)(
  "a task's jobs are the program's calls, and a program that ends starts again (%s)",
  async (engine) => {
    const jobsOf = async (task) => {
      const { trace } = await runTaskSet(taskSet(task), { engine, ticks: 6, trace: true, policy: "edf" });
      return trace.jobs.map(({ execution }) => [execution.instructions, execution.outcome.result]);
    };
    expect((await jobsOf({ function: "accumulate", args: ["e"] })).map(([, result]) => result)).toEqual([1, 2, 3]);
    expect((await jobsOf({ function: "spin", args: ["s", "{n}"], inputs: [5, 5, 9] })).join(" ")).toBe(
      "17,7 17,7 29,7",
    );
  },
);

test("a loop that reads, calls and writes gets each job's signals, and keeps its state", async () => {
  const task = { function: "accumulate", args: ["r"], reads: ["x"], writes: ["x"] };
  const run = await startRun(taskSet(task), { policy: "edf" });
  const values = [];
  for (let job = 0; job < 4; job++) values.push(await run.step(2).then(() => run.read("x")));
  expect(values).toEqual([1, 3, 7, 15]);
});

test.each(ENGINES)("a task's crash is explained (%s)", async (engine) => {
  const { execution } = await runTaskSet(taskSet({ function: "crash", args: ["c"] }), {
    engine,
    ticks: 4,
    policy: "edf",
  });
  expect(execution.faults).toHaveLength(2);
  const { backtrace, output } = execution.faults[1].crash;
  expect([...backtrace.slice(0, 2).map((frame) => frame.function), output]).toEqual(["crash", "main", "so far\n"]);
});

test("check accepts a function that exists, and names the task that lacks its own", async () => {
  expect((await checkTaskSet(taskSet({ function: "spin" }))).accepted).toBe(true);
  await expect(checkTaskSet(taskSet({ function: "absent" }))).rejects.toThrow(/task "t".*has no function "absent"/);
  await expect(checkTaskSet(taskSet({ workload: "qsort", function: "run" }))).rejects.toThrow(/only in an ELF file/);
});
