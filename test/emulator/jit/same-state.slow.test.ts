import { describe, expect, test } from "vitest";
import { assembleProgram, CODE_ADDRESS, DATA_ADDRESS } from "../../helpers/assemble";
import { watchCompiling } from "../../helpers/compiling";
import {
  EXITED,
  emulatorFor,
  FAULTED,
  loopProgram,
  RETURNED,
  runFreestanding,
  runProgram,
} from "../../helpers/machine";
import { randomProgram } from "../../helpers/random-program";

const SEEDS = Array.from({ length: 8 }, (_, at) => 100 + at);
const SMALL_CACHES = { instructionCacheBytes: 2048, dataCacheBytes: 1024, cacheWays: 2, cacheLineBytes: 16 };

/** Register 34 takes writes to $zero, which compiled code leaves out. */
const stateOf = ({ context, output, instructions, mispredictions }) => ({
  state: context.state,
  registers: [...context.registers].with(34, 0),
  output,
  instructions,
  mispredictions,
});

test.each(SEEDS)("both engines leave the same state after random program %i", (seed) => {
  const compiledRegions = watchCompiling();
  const { text, data } = randomProgram(seed, { rounds: 3000, stretches: 8 });
  const program = { ...assembleProgram(text, data), format: seed % 3 === 0 ? "wasm" : "elf" };
  const options = { copies: 2, machine: seed % 2 === 0 ? SMALL_CACHES : {} };
  const [detailed, fast] = ["detailed", "fast"].map((engine) =>
    runFreestanding(program, { ...options, engine }).map(stateOf),
  );
  expect(detailed[0].state).toBe(EXITED);
  expect(compiledRegions()).toBeGreaterThan(0);
  expect(fast).toEqual(detailed);
});

test("the fast engine repeats its cycles exactly", () => {
  const { text, data } = randomProgram(7, { rounds: 1500, stretches: 8 });
  const cycles = () =>
    runFreestanding(assembleProgram(text, data), { engine: "fast", copies: 3 }).map((copy) => copy.cycles);
  expect(cycles()).toEqual(cycles());
});

describe.each(["detailed", "fast"])("faults on %s", (engine) => {
  // $t0 is 0 until the last of 20,000 iterations, by which time the loop is compiled; then it is 1.
  const ITERATIONS = 20_000;
  const load = "lw $t2, 0($t1)";
  test.each([
    ["load from unmapped memory", "sll $t1, $t0, 30; addu $t1, $t1, $s0", load, DATA_ADDRESS + 2 ** 30],
    ["load from unmapped memory", "sll $t1, $t0, 12; subu $t1, $s0, $t1", load, DATA_ADDRESS - 4096],
    ["unaligned load", "addu $t1, $s0, $t0; nop", load, DATA_ADDRESS + 1],
    ["store to read-only memory", "or $t1, $s0, $0; movn $t1, $s1, $t0", "sw $t2, 0($t1)", CODE_ADDRESS],
    ["jump to an unaligned address", "addu $t1, $s2, $t0; nop", "jr $t1; nop; after:", undefined],
    ["trap", "nop; nop", "tne $t0, $zero, 7", undefined],
    ["integer overflow", "lui $t1, 0x7fff; ori $t1, $t1, 0xffff", "add $t1, $t1, $t0", undefined],
  ])("%s: %s", (reason, setUp, instruction, address) => {
    const prologue = `li $s0, ${DATA_ADDRESS}; li $s1, ${CODE_ADDRESS}; li $s2, ${CODE_ADDRESS + 4 * 21}; lw $t2, 0($s1)`;
    const program = loopProgram(prologue, `sltiu $t0, $s7, 2; ${setUp}; ${instruction}`, ITERATIONS);
    const compiledRegions = watchCompiling();
    const [{ state, fault, counters }] = runProgram(program, { engine }).contexts;
    expect([state, fault.reason, fault.pc, fault.address]).toEqual([FAULTED, reason, CODE_ADDRESS + 4 * 19, address]);
    expect(compiledRegions() > 0).toBe(engine === "fast");
    const loopLength = instruction.startsWith("jr") ? 8 : 7;
    expect(counters.instructions).toBe(16 + (ITERATIONS - 1) * loopLength + 3);
  });

  test.each([
    [".word 0xfc000000", "unknown instruction 0xfc000000"],
    ["break 3", "break"],
    ["j 0x20000; nop", "jump to an address that holds no code"],
    ["nop", "jump to an address that holds no code"],
    ["here: j here; j here", "branch in a delay slot"],
    ["li $t0, 0x400; ctc1 $t0, 31; lui $t0, 0x3f80; mtc1 $t0, $f2; div.s $f4, $f2, $f0", "floating-point exception"],
  ])("%s", (text, reason) => {
    expect(runProgram(assembleProgram(text), { engine }).contexts[0].fault.reason).toBe(reason);
  });

  test("a page that loses its access is refused though its line was cached", () => {
    const emulator = emulatorFor([loopProgram(`li $s0, ${DATA_ADDRESS}`, "sw $t0, 0($s0)", -1)], { engine });
    const [context] = emulator.contexts;
    emulator.start(1, context);
    emulator.run(100_000);
    context.space.protect(DATA_ADDRESS, 4096, 1);
    emulator.run(200_000);
    expect(context.fault.reason).toBe("store to read-only memory");
  });

  test("off the clock, an endless loop ends at its limit, and no line is left in the cache", () => {
    const walk = loopProgram(
      `li $s0, ${DATA_ADDRESS}`,
      "andi $t1, $s7, 0x1fe0; addu $t1, $t1, $s0; sw $t0, 0($t1)",
      40_000,
    );
    const emulator = emulatorFor([walk], { engine });
    const [context] = emulator.contexts;
    expect(emulator.runOffClock(context, 50_000)).toBeLessThan(100_000);
    emulator.runOffClock(context, 1e9);
    expect([context.state, emulator.cycle]).toEqual([RETURNED, 0]);
    context.setUpCall(CODE_ADDRESS);
    emulator.start(1, context);
    emulator.run();
    expect(context.counters.dataMisses).toBe(0x2000 / 32);
  });
});
