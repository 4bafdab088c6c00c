import { expect, test } from "vitest";
import { cycleError } from "#bench/speed/accuracy";
import { JobRunner } from "#runtime/jobs/job-runner";
import { loadWorkload } from "#toolchain/load";
import { emulatorFor, loopProgram, runProgram } from "../../helpers/machine";

const CASES = [
  ["qsort", 600, 1, {}],
  ["qsort", 600, 3, {}],
  ["qsort", 600, 7, {}],
  ["qsort", 600, 2, { memoryLatencyCycles: 120 }],
  ["qsort", 600, 7, { busBytesPerCycle: 1 }],
  ["qsort", 600, 4, { loadStoreUnits: 2, dataCacheBytes: 8192 }],
  ["qsort-large", 600, 2, { issueWidth: 2 }],
  ["shortest-paths", 1000, 1, { windowEntries: 4, frontEndCycles: 10 }],
  ["shortest-paths", 1000, 5, { memoryLatencyCycles: 10 }],
  ["fft", 1000, 1, { fpLatencyCycles: 12 }],
  ["image-filter", 1000, 7, { aluUnits: 1 }],
  ["qsort", 600, 1, { instructionCacheBytes: 1024, cacheWays: 1 }],
];

test.each(CASES)(
  "%s of %i on %i threads with %o is within 10% of the detailed engine",
  async (name, size, threads, changes) => {
    expect(Math.abs(cycleError({ program: await loadWorkload(name), size }, { threads, changes }))).toBeLessThan(0.1);
  },
);

test("priorities order the threads' times as on the detailed engine", async () => {
  const program = await loadWorkload("qsort");
  const [detailed, fast] = ["detailed", "fast"].map((engine) => {
    const emulator = emulatorFor(Array(7).fill(program), { engine });
    for (const context of emulator.contexts) {
      new JobRunner(emulator, context).prepare({ n: 600, seed: 1 });
      emulator.start(context.index + 1, context, { priority: [2, 1, 1][context.index] ?? 0 });
    }
    emulator.run();
    return [0, 1, 3].map((index) => emulator.contexts[index].counters.cycles);
  });
  expect(detailed[2]).toBeGreaterThan(2 * detailed[0]);
  for (const [rank, cycles] of fast.entries()) expect(Math.abs(cycles / detailed[rank] - 1)).toBeLessThan(0.1);
});

test.each([1, 3, 6])("qsort beside %i cache thrashers slows as on the detailed engine", async (thrashers) => {
  const programs = [await loadWorkload("qsort"), ...Array(thrashers).fill(await loadWorkload("cache-thrasher"))];
  const [detailed, fast] = ["detailed", "fast"].map((engine) => {
    const emulator = emulatorFor(programs, { engine });
    for (const context of emulator.contexts) {
      new JobRunner(emulator, context).prepare({ n: context.index === 0 ? 600 : 256, seed: 1 });
      emulator.start(context.index + 1, context);
    }
    emulator.onHalt = () => emulator.interrupt();
    emulator.run();
    return emulator.cycle;
  });
  expect(Math.abs(fast / detailed - 1)).toBeLessThan(0.1);
});

test("a starved thread goes on as soon as those that starved it have ended", () => {
  const program = loopProgram("", "addu $t0, $t1, $t2\n".repeat(29), 20_000);
  const settings = [3, 2, 1].map((priority) => ({ priority }));
  // Each takes all four issue slots, so they run one after another: 8 cycles an iteration each.
  const { contexts } = runProgram(program, { engine: "fast", copies: 3, settings });
  for (const { index, counters } of contexts)
    expect(Math.abs(counters.cycles / ((index + 1) * 160_000) - 1)).toBeLessThan(0.1);
});
