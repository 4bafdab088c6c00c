import { expect, test } from "vitest";
import { PARAMETERS } from "#emulator/machine";
import { Random } from "#support/random";
import { assembleProgram, CODE_ADDRESS } from "../helpers/assemble";
import { emulatorFor, RETURNED, runFreestanding } from "../helpers/machine";
import { randomProgram } from "../helpers/random-program";

/** Each parameter at its least, its most or its default. */
function extremeMachine(random) {
  const pick = ({ min, max, value }) => [min, max, value][random.integer(0, 2)];
  const machine = Object.fromEntries(Object.entries(PARAMETERS).map(([name, parameter]) => [name, pick(parameter)]));
  const setBytes = machine.cacheWays * machine.cacheLineBytes;
  for (const cache of ["instructionCacheBytes", "dataCacheBytes"]) machine[cache] = Math.max(machine[cache], setBytes);
  return machine;
}

const SEEDS = Array.from({ length: 13 }, (_, seed) => seed);

test.each(SEEDS)("extreme machine %i changes nothing but time, and accounts for all of it", (seed) => {
  const random = new Random(seed);
  const machine = extremeMachine(random);
  const { text, data } = randomProgram(seed, { rounds: 300, stretches: 2 });
  const program = assembleProgram(text, data);
  const copies = machine.hardwareThreads - 1;
  const settings = Array.from({ length: copies }, () => ({ priority: random.integer(0, 1) }));
  const [expected] = runFreestanding(program);
  for (const engine of ["detailed", "fast"]) {
    const results = runFreestanding(program, { engine, machine, copies, settings });
    for (const { output, instructions, cycles, stallCycles } of results) {
      expect([output, instructions]).toEqual([expected.output, expected.instructions]);
      const stalls = Object.values(stallCycles);
      expect(Math.min(...stalls)).toBeGreaterThanOrEqual(0);
      const accounted = stalls.reduce((sum, stall) => sum + stall, instructions / machine.commitWidth);
      expect(Math.abs(accounted / cycles - 1)).toBeLessThan(0.02);
    }
    const lastCycle = Math.max(...results.map(({ cycles }) => cycles));
    expect((copies * expected.instructions) / lastCycle).toBeLessThan(1.05 * machine.issueWidth);
  }
});

test.each(["detailed", "fast"])("%s: threads that keep evicting each other's line of code still end", (engine) => {
  // The threads' loops lie one cache apart, in the same program.
  const loop = (name) => `${name}: addiu $s7, $s7, -1; bne $s7, $zero, ${name}; nop; jr $ra; nop;`;
  const program = assembleProgram(`${loop("first")} ${"nop;".repeat(256 - 5)} ${loop("second")}`);
  const emulator = emulatorFor([program, program], { engine, machine: { cacheWays: 1, instructionCacheBytes: 1024 } });
  for (const context of emulator.contexts) {
    context.setUpCall(CODE_ADDRESS + 1024 * context.index);
    context.registers[23] = 10;
    emulator.start(context.index + 1, context);
  }
  emulator.run(1_000_000);
  expect(emulator.contexts.map(({ state }) => state)).toEqual([RETURNED, RETURNED]);
  expect(emulator.contexts[0].counters.instructionMisses).toBeGreaterThan(60);
});

test("a machine from the library is checked like one from a file", () => {
  const run = (machine) => () => runFreestanding(assembleProgram("nop"), { machine });
  expect(run({ issueWidth: 8 })).toThrow(/machine: issueWidth: 8 .* 1 to 7/);
  expect(run({ cacheWays: 3 })).toThrow(/cacheWays: 3 .* power of two/);
  expect(run({ cacheWays: 32, cacheLineBytes: 256, dataCacheBytes: 1024 })).toThrow(/dataCacheBytes/);
});
