// The model may put a slow thread's clock far ahead. That lead must end with its cause.
import { expect, test } from "vitest";
import { Contention } from "#emulator/jit/contention";
import { Runner } from "#emulator/jit/runner";
import { assembleProgram, DATA_ADDRESS } from "../../helpers/assemble";
import { emulatorFor } from "../../helpers/machine";

const LOADS = assembleProgram(`li $s0, ${DATA_ADDRESS}; loop: ${"lw $t0, 0($s0);".repeat(30)} j loop; nop`);
const SLOW_THREAD = 7;
const ROUNDS = 40;

/** Three threads fill the cache's port. In each round a fourth is slow for a while, and then gives way to a job of top priority. */
function instructionsOnceFree(slowSettings) {
  const emulator = emulatorFor(Array(5).fill(LOADS), { engine: "fast" });
  const [first, second, third, slow, next] = emulator.contexts;
  for (const [at, context] of [first, second, third].entries()) emulator.start(1 + at, context, { priority: 1 });
  emulator.run(1_500_000);
  return Array.from({ length: ROUNDS }, (_, round) => {
    emulator.start(SLOW_THREAD, slow, slowSettings);
    emulator.run(emulator.cycle + 60_000 + 1013 * round);
    // A job's start hands all threads to the pipeline.
    emulator.start(1, first, { priority: 1 });
    emulator.start(SLOW_THREAD, next, { priority: 2 });
    const before = next.counters.instructions;
    emulator.run(emulator.cycle + 30_000);
    return next.counters.instructions - before;
  });
}

// Alone on the port, a thread does a load a cycle. It may lose a sample's length, 8,192 cycles.
test.each([
  ["starved", { priority: 0 }],
  ["held to a low IPC", { priority: 1, targetIpc: 1 / 1024 }],
])("a job does not wait for the one that was %s on its thread", (_, settings) => {
  expect(Math.min(...instructionsOnceFree(settings))).toBeGreaterThan(20_000);
});

test("a starved job goes on soon after its rivals stop", () => {
  const emulator = emulatorFor(Array(4).fill(LOADS), { engine: "fast" });
  const [slow, ...rivals] = emulator.contexts;
  emulator.start(SLOW_THREAD, slow);
  emulator.run(1_500_000);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, context] of rivals.entries()) emulator.start(1 + at, context, { priority: 1 });
    emulator.run(emulator.cycle + 60_000 + 1013 * round);
    for (const at of rivals.keys()) emulator.stop(1 + at);
    const before = slow.counters.instructions;
    emulator.run(emulator.cycle + 30_000);
    expect(slow.counters.instructions - before).toBeGreaterThan(20_000);
  }
});

test("a lead can be taken back however its end was rounded", () => {
  const emulator = emulatorFor([LOADS]);
  emulator.start(SLOW_THREAD, emulator.contexts[0]);
  const runner = new Runner(emulator.chip, emulator.threads[SLOW_THREAD]);
  for (let trial = 1; trial <= 200; trial++) {
    runner.cycle = 1_000_000 + trial / 7;
    runner.sliceCycles = 2_000_000 + (trial * 10_000) / 3;
    runner.finishSlice(new Contention(emulator.machine));
    runner.takeBack(1_500_000);
    expect(runner.cycle).toBeCloseTo(1_500_000);
  }
});
