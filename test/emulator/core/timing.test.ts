// Every expected figure is worked out from the machine description in the comment beside it.
import { describe, expect, test } from "vitest";
import { assembleProgram, DATA_ADDRESS } from "../../helpers/assemble";
import { emulatorFor, loopProgram, runProgram } from "../../helpers/machine";

const repeat = (text, count) => `${text}\n`.repeat(count);

/** The difference between two loop counts, so that start-up and cold caches cancel. */
function cyclesPerIteration(setUp, body, options = {}, data = undefined) {
  const cycles = (iterations) => runProgram(loopProgram(setUp, body, iterations, data), options).cycle;
  return (cycles(1600) - cycles(400)) / 1200;
}

/** Lines that each point to the next. */
function linkedLines(count) {
  const words = new Uint32Array(count * 8);
  for (let line = 0; line < count; line++) words[line * 8] = DATA_ADDRESS + ((line + 1) % count) * 32;
  return new Uint8Array(words.buffer);
}

describe("one thread", () => {
  test("a dependent chain takes its latency for each link", () => {
    expect(cyclesPerIteration("", repeat("addu $t0, $t0, $t1", 20))).toBe(20);
    expect(cyclesPerIteration("", repeat("mul $t0, $t0, $t1", 10))).toBe(30);
    expect(cyclesPerIteration("", repeat("add.d $f0, $f0, $f2", 10))).toBe(40);
  });

  test("independent adds go at the issue width", () => {
    const adds = repeat("addu $t0, $t1, $t2", 29); // 32 with the loop's three
    expect(cyclesPerIteration("", adds)).toBe(32 / 4);
    expect(cyclesPerIteration("", adds, { machine: { issueWidth: 2 } })).toBe(32 / 2);
    expect(cyclesPerIteration("", adds, { machine: { commitWidth: 1 } })).toBe(32);
    expect(cyclesPerIteration("", adds, { machine: { fetchWidth: 2 } })).toBe(32 / 2);
    expect(cyclesPerIteration("", adds, { machine: { aluUnits: 1 } })).toBe(31); // the branch has its own unit
  });

  test("independent divides queue for the divider, which is not pipelined", () => {
    expect(cyclesPerIteration("", repeat("div $t0, $t1", 4))).toBe(4 * 16);
    expect(cyclesPerIteration("", repeat("div $t0, $t1", 4), { machine: { dividerUnits: 2 } })).toBe(2 * 16);
  });

  test("loads that hit go at one for each port", () => {
    const loads = repeat("lw $t0, 0($s0)", 12);
    expect(cyclesPerIteration(`li $s0, ${DATA_ADDRESS}`, loads)).toBe(12);
    expect(cyclesPerIteration(`li $s0, ${DATA_ADDRESS}`, loads, { machine: { loadStoreUnits: 2 } })).toBe(6);
  });

  test("a stream of misses goes at the speed of the bus", () => {
    // 32 bytes at 1 a cycle; the window holds three misses, which hide the latency of 30.
    const body = "lw $t0, 0($s0); addiu $s0, $s0, 32";
    expect(cyclesPerIteration(`li $s0, ${DATA_ADDRESS}`, body, { machine: { busBytesPerCycle: 1 } })).toBe(32);
  });

  test("a stream of stores also writes each line back", () => {
    const machine = { busBytesPerCycle: 1, dataCacheBytes: 1024 };
    expect(cyclesPerIteration(`li $s0, ${DATA_ADDRESS}`, "sw $t0, 0($s0); addiu $s0, $s0, 32", { machine })).toBe(64);
  });

  test("a pointer chase pays latency, transfer and the hit time for each miss", () => {
    const chase = (lines, machine) =>
      cyclesPerIteration(`li $s0, ${DATA_ADDRESS}`, "lw $s0, 0($s0)", { machine }, linkedLines(lines));
    expect(chase(4096, {})).toBe(30 + 8 + 2);
    expect(chase(4096, { memoryLatencyCycles: 80 })).toBe(80 + 8 + 2);
    expect(chase(64, {})).toBe(2);
  });

  test("a load waits for the store that it reads", () => {
    // Load 2, add 1, store 1.
    expect(cyclesPerIteration("", "lw $t0, 0($sp); addiu $t0, $t0, 1; sw $t0, 0($sp)")).toBe(4);
  });

  test("a misprediction holds fetch until the branch has executed", () => {
    // The branch alternates, starting with taken from a counter of 1, so it is always wrong. Fetch resumes with the
    // loop's branch (cycle 0), then the xori and the beq (cycle 1). They issue at 1 + 4 and 6, and are done at 7.
    const program = (iterations) =>
      assembleProgram(`
        li $s7, ${iterations}
        addiu $t0, $zero, 1
        .align
        loop: xori $t0, $t0, 1
        beq $t0, $zero, next
        nop
        next: addiu $s7, $s7, -1
        bne $s7, $zero, loop
        nop
        jr $ra
        nop`);
    const run = (iterations, machine) => {
      const emulator = emulatorFor([program(iterations)], { machine });
      emulator.start(1, emulator.contexts[0]);
      emulator.contexts[0].predictor.fill(1, 256);
      emulator.run();
      return emulator.contexts[0].counters;
    };
    expect(run(200).mispredictions - run(100).mispredictions).toBe(100);
    expect(run(200).cycles - run(100).cycles).toBe(100 * 7);
    expect(run(200, { frontEndCycles: 9 }).cycles - run(100, { frontEndCycles: 9 }).cycles).toBe(100 * 12);
  });

  test("stalls are charged to their cause", () => {
    const chase = loopProgram(`li $s0, ${DATA_ADDRESS}`, "lw $s0, 0($s0)", 1000, linkedLines(4096));
    const { dataMisses, stallCycles, instructions } = runProgram(chase).threads[1].counters;
    expect([instructions, dataMisses]).toEqual([8 + 4 * 1000 + 2, 1000]);
    expect(stallCycles.dataMiss / 1000).toBeCloseTo(38, 0);
  });

  test("timing holds over tens of millions of cycles", () => {
    const cycles = (iterations) =>
      runProgram(loopProgram(`li $s0, ${DATA_ADDRESS}`, "lw $s0, 0($s0)", iterations, linkedLines(4096))).cycle;
    expect(cycles(1_501_000) - cycles(1000)).toBe(1_500_000 * 40);
  });
});

describe("several threads", () => {
  const adds = repeat("addu $t0, $t1, $t2", 29);
  const chain = repeat("mul $t0, $t0, $t1", 13);

  test("share the issue slots", () => {
    expect(cyclesPerIteration("", adds, { copies: 7 })).toBe(7 * 8);
  });

  test("hide each other's latencies", () => {
    // Four threads want 4 * 16 of the 4 * 39 slots.
    expect(cyclesPerIteration("", chain, { copies: 4 })).toBeCloseTo(39, 0);
  });

  test("share the data cache", () => {
    const misses = (copies) => {
      const program = loopProgram(`li $s0, ${DATA_ADDRESS}`, "lw $s0, 0($s0)", 6000, linkedLines(600));
      return runProgram(program, { copies }).contexts.reduce((sum, { counters }) => sum + counters.dataMisses, 0);
    };
    expect(misses(1)).toBe(600); // 600 of 1,024 lines
    expect(misses(2)).toBeGreaterThanOrEqual(1200 + 9 * (1200 - 1024)); // ten laps that cannot fit
  });

  test.each([
    ["issue slots", "", adds],
    ["the cache port", `li $s0, ${DATA_ADDRESS}`, repeat("lw $t0, 0($s0)", 12)],
    ["the divider", "", `div $t0, $t1; mflo $t0; ${repeat("mul $t0, $t0, $t1", 13)}`],
    ["the bus", `li $s0, ${DATA_ADDRESS}`, "lw $t0, 0($s0); addiu $s0, $s0, 32"],
  ])("the top priority wins %s", (_resource, setUp, body) => {
    const program = loopProgram(setUp, body, 2000);
    const cycles = (options) => runProgram(program, options).contexts[0].counters.cycles;
    const [alone, equal] = [cycles({}), cycles({ copies: 7 })];
    const top = cycles({ copies: 7, settings: [{ priority: 1 }] });
    expect(equal).toBeGreaterThan(1.9 * alone);
    expect(top - alone).toBeLessThan(0.3 * (equal - alone));
  });

  test("priorities create no issue slots", () => {
    const settings = [1, 2, 3, 4, 5, 6, 7].map((priority) => ({ priority }));
    const emulator = runProgram(loopProgram("", adds, 1000), { copies: 7, settings });
    expect(emulator.cycle).toBeGreaterThanOrEqual(7 * 8 * 1000);
    const cycles = emulator.contexts.map(({ counters }) => counters.cycles);
    expect(cycles).toEqual(cycles.toSorted((a, b) => b - a));
  });
});
