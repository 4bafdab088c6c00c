import { expect, onTestFinished, test, vi } from "vitest";
import { measureWcet } from "#bench/index";
import { Emulator } from "#emulator/emulator";
import { Correction } from "#emulator/jit/correction";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { JobRunner } from "#runtime/jobs/job-runner";
import { loadWorkload } from "#toolchain/load";
import { CODE_ADDRESS, DATA_ADDRESS } from "../../helpers/assemble";
import { emulatorFor, loopProgram, runProgram } from "../../helpers/machine";

/** The emulators that `run` leaves on each engine. The pipeline alone would pass, so the model must have had a good part. */
function onBoth(run) {
  const [detailed, fast] = ["detailed", "fast"].map(run);
  const instructions = fast.contexts.reduce((sum, { counters }) => sum + counters.instructions, 0);
  expect(fast.engine.model.instructions / instructions).toBeGreaterThan(0.3);
  return [detailed, fast];
}

function errorOf(run) {
  const [detailed, fast] = onBoth(run);
  return Math.abs(fast.cycle / detailed.cycle - 1);
}

/** Each job is [program, n, priority]. */
function startJobs(jobs, options) {
  const emulator = emulatorFor(
    jobs.map(([program]) => program),
    options,
  );
  for (const context of emulator.contexts) {
    const [, n, priority] = jobs[context.index];
    new JobRunner(emulator, context).prepare({ n, seed: 1 });
    emulator.start(context.index + 1, context, { priority });
  }
  return emulator;
}

function runJobs(jobs, options) {
  const emulator = startJobs(jobs, options);
  emulator.run();
  return emulator;
}

test.each([
  ["qsort", 600, 1, {}],
  ["qsort", 400, 3, {}],
  ["qsort", 300, 7, {}],
  ["qsort", 400, 2, { memoryLatencyCycles: 120 }],
  ["qsort", 300, 7, { busBytesPerCycle: 1 }],
  ["qsort", 300, 4, { loadStoreUnits: 2, dataCacheBytes: 8192 }],
  ["qsort-large", 1000, 2, { issueWidth: 2 }],
  ["shortest-paths", 1000, 1, { windowEntries: 4, frontEndCycles: 10 }],
  ["shortest-paths", 600, 5, { memoryLatencyCycles: 10 }],
  ["fft", 2000, 1, { fpLatencyCycles: 12 }],
  ["image-filter", 600, 7, { aluUnits: 1 }],
  ["qsort", 600, 1, { instructionCacheBytes: 1024, cacheWays: 1 }],
])("%s of %i on %i threads with %o is within 5% of the detailed engine", async (name, n, threads, machine) => {
  const jobs = Array(threads).fill([await loadWorkload(name), n]);
  expect(errorOf((engine) => runJobs(jobs, { engine, machine }))).toBeLessThan(0.05);
});

test("priorities order the threads' times as on the detailed engine", async () => {
  const program = await loadWorkload("qsort");
  const jobs = [2, 1, 1, 0, 0, 0, 0].map((priority) => [program, 400, priority]);
  const [detailed, fast] = onBoth((engine) => runJobs(jobs, { engine })).map(({ contexts }) =>
    [0, 1, 3].map((index) => contexts[index].counters.cycles),
  );
  expect(detailed[2]).toBeGreaterThan(2 * detailed[0]);
  for (const [rank, cycles] of fast.entries()) expect(Math.abs(cycles / detailed[rank] - 1)).toBeLessThan(0.1);
});

test.each([
  [1, 0],
  [3, 0],
  [6, 0],
  [6, 6],
])("qsort beside %i cache thrashers, behind %i of them, slows as on the detailed engine", async (thrashers, place) => {
  const others = Array(thrashers).fill([await loadWorkload("cache-thrasher"), 256]);
  const qsort = await loadWorkload("qsort");
  const errors = [350, 400, 450].map((n) => {
    const [detailed, fast] = onBoth((engine) => {
      const emulator = startJobs(others.toSpliced(place, 0, [qsort, n]), { engine });
      emulator.onHalt = () => emulator.interrupt();
      emulator.run();
      return emulator;
    });
    return fast.cycle / detailed.cycle - 1;
  });
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.1);
  // No place in the order of turns is favoured.
  expect(Math.abs(errors[0] + errors[1] + errors[2]) / 3).toBeLessThan(0.05);
});

test.each([1, 7])("%i copies of code that overflows the instruction cache all wait for its lines", (copies) => {
  const program = loopProgram("", "addiu $t0, $t0, 1\n".repeat(400), 2000 / Math.min(copies, 4));
  const machine = { instructionCacheBytes: 1024 };
  expect(errorOf((engine) => runProgram(program, { engine, machine, copies }))).toBeLessThan(0.05);
});

test("threads that evict each other's only line take about as long as on the detailed engine", () => {
  // With one way and 32 sets, the spaces' skew of 37 lines puts these two lines in the same set.
  const programs = [5, 0].map((line) => loopProgram(`li $s0, ${DATA_ADDRESS + 32 * line}`, "lw $t0, 0($s0)", 100_000));
  const run = (engine) => {
    const emulator = emulatorFor(programs, { engine, machine: { cacheWays: 1, dataCacheBytes: 1024 } });
    for (const context of emulator.contexts) emulator.start(context.index + 1, context);
    emulator.run();
    return emulator;
  };
  const [detailed, fast] = ["detailed", "fast"].map(run);
  expect(detailed.contexts[0].counters.dataMisses).toBeGreaterThan(10_000);
  expect(Math.abs(fast.cycle / detailed.cycle - 1)).toBeLessThan(0.25);
});

test("a short run has the detailed engine's very counts", () => {
  const program = loopProgram(`li $s0, ${DATA_ADDRESS}`, "lw $t0, 0($s0); mul $t1, $t0, $t1", 20_000);
  const [detailed, fast] = ["detailed", "fast"].map((engine) => {
    const emulator = new Emulator({ machine: DEFAULT_MACHINE, engine, programs: Array(7).fill(program) });
    for (const context of emulator.contexts) emulator.start(context.index + 1, context);
    emulator.run();
    return emulator.contexts.map(({ counters }) => counters);
  });
  expect(fast).toEqual(detailed);
});

test("code that was compiled off the clock still misses when it first runs on it", () => {
  const program = loopProgram("", "addiu $t0, $t0, 1\n".repeat(200), 1000);
  const [detailed, fast] = onBoth((engine) => {
    const emulator = emulatorFor([program], { engine });
    const [context] = emulator.contexts;
    emulator.runOffClock(context, 1e6);
    context.setUpCall(CODE_ADDRESS);
    emulator.start(1, context);
    emulator.run();
    return emulator;
  }).map(({ contexts }) => contexts[0].counters);
  expect(fast.instructionMisses).toBe(detailed.instructionMisses);
  expect(Math.abs(fast.cycles / detailed.cycles - 1)).toBeLessThan(0.02);
});

test("a starved thread goes on as soon as those that starved it have ended", () => {
  const program = loopProgram("", "addu $t0, $t1, $t2\n".repeat(29), 20_000);
  const settings = [3, 2, 1].map((priority) => ({ priority }));
  // Each takes all four issue slots, so they run one after another: 8 cycles an iteration each.
  const { contexts } = runProgram(program, { engine: "fast", copies: 3, settings });
  for (const { index, counters } of contexts)
    expect(Math.abs(counters.cycles / ((index + 1) * 160_000) - 1)).toBeLessThan(0.1);
});

test.each(["fft", "qsort-large"])(
  "late in a series of %s jobs, the slowest still reads within 5%",
  async (workload) => {
    const options = { workload, sizes: [100, 250, 400, 550, 700, 850, 1000], jobs: 1 };
    const [detailed, fast] = [await measureWcet(options), await measureWcet({ ...options, engine: "fast" })];
    const errors = fast.points.map(({ cycles }, at) => Math.abs(cycles / detailed.points[at].cycles - 1));
    expect(Math.max(...errors)).toBeLessThan(0.05);
  },
);

test("a sample of a phase that fills the issue slots is not timed as the slow phase before it", () => {
  const phase = (name, count, body) =>
    `li $s6, ${count}; ${name}: ${body}; addiu $s6, $s6, -1; bne $s6, $0, ${name}; nop;`;
  const wide = [0, 1, 2, 3, 4, 5, 6, 7].map((at) => `addiu $t${at}, $s0, 1`).join("; ");
  const slow = Array(8).fill("mul $t0, $t0, $t0").join("; ");
  const program = loopProgram("", phase("slow", 4000, slow) + phase("wide", 1500, wide), 100);
  const samples = vi.spyOn(Correction.prototype, "add");
  onTestFinished(() => samples.mockRestore());
  expect(errorOf((engine) => runProgram(program, { engine, copies: 7 }))).toBeLessThan(0.03);
  const ratios = samples.mock.calls.map(([, pipelineCycles, modelCycles]) => pipelineCycles / modelCycles);
  expect(ratios.length).toBeGreaterThan(100);
  expect(Math.max(...ratios)).toBeLessThan(1.5);
});

test.each([
  ["the divider", "div $s0, $s0", DEFAULT_MACHINE.divideLatencyCycles],
  ["the cache port", "lw $t0, 0($s0); ".repeat(16), 16],
])("a correction from another phase does not give %s more work than cycles", (_, body, cyclesPerIteration) => {
  const samples = vi.spyOn(Correction.prototype, "add").mockImplementation(function () {
    this.factor = 0.8;
  });
  onTestFinished(() => samples.mockRestore());
  const iterations = 200_000;
  const { cycle } = runProgram(loopProgram(`li $s0, ${DATA_ADDRESS}`, body, iterations), { engine: "fast", copies: 7 });
  expect(cycle / (7 * iterations * cyclesPerIteration)).toBeCloseTo(1, 1);
});
