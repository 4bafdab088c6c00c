import { describe, expect, test } from "vitest";
import { assembleProgram, DATA_ADDRESS } from "../helpers/assemble";
import { emulatorFor, FAULTED, loopProgram, RETURNED, runProgram } from "../helpers/machine";

const ENGINES = ["detailed", "fast"];
const SPIN = assembleProgram("loop: j loop; addiu $t0, $t0, 1");

function runKernel(text, tasks, options = {}) {
  const emulator = emulatorFor([assembleProgram(`${text}; jr $ra; nop`), ...tasks], options);
  const events = [];
  emulator.eventPort.onEvent = (header, value, cycle) => events.push({ header, value, cycle });
  emulator.mailbox.takeInputSize = (context) => 100 + context;
  emulator.startKernel();
  emulator.run(10_000_000);
  return { emulator, events };
}

describe.each(ENGINES)("%s", (engine) => {
  /** Cycles that the second of two passes over `instruction` takes, when the code is in the cache. */
  function warmCycles(instruction, firstContext, contextCount) {
    const { events } = runKernel(
      `li $t0, 1; li $t1, ${firstContext}; li $s0, 2
       pass: emit $zero, $zero; ${instruction}; emit $zero, $zero
       addiu $s0, $s0, -1; bne $s0, $zero, pass; addiu $t1, $t1, 1`,
      Array(contextCount).fill(SPIN),
      { engine },
    );
    return events[3].cycle - events[2].cycle;
  }

  test("a swap with the context cache takes 4 cycles", () => {
    expect(warmCycles("swapth $t0, $t1", 1, 2) - warmCycles("setpri $t0, $t1", 1, 2)).toBe(4);
  });

  test("a context beyond the 32 cached ones goes over the bus", () => {
    // 13 lines in and 13 out, at 8 cycles each, after a latency of 30.
    expect(warmCycles("swapth $t0, $t1", 33, 34) - warmCycles("setpri $t0, $t1", 33, 34)).toBe(26 * 8 + 30 + 4);
  });

  test("the timer wakes the kernel every period, and the mailbox gives it input sizes", () => {
    const text = "li $s0, 4; li $t2, 1; tick: waittick $t0; mbox $t1, $t2; emit $t0, $t1; bne $t0, $s0, tick; nop";
    const { events } = runKernel(text, [SPIN], { engine });
    expect(events.map(({ header, value }) => [header, value])).toEqual([0, 1, 2, 3, 4].map((tick) => [tick, 101]));
    expect(events[4].cycle - events[3].cycle).toBe(262_500);
  });

  test("the kernel can wake ahead of the timer, which takes no tick from it", () => {
    const text = `li $s0, 3; li $t1, 1000
      tick: waitlead $t1; emit $zero, $zero; waittick $t0; emit $t1, $t0; bne $t0, $s0, tick; nop`;
    const { events } = runKernel(text, [], { engine });
    expect(events.filter(({ header }) => header).map(({ value }) => value)).toEqual([0, 1, 2, 3]);
    // Before tick 0 that time has passed, and the kernel goes on.
    expect(events[0].cycle).toBeLessThan(200);
    expect(events[7].cycle - events[6].cycle).toBe(1000);
  });

  test("a line of code that the kernel fills costs a miss then, and none later", () => {
    const run = (instruction) => {
      const text = `bgezal $zero, here; nop; here: addiu $t0, $ra, 256; addu $t1, $zero, $zero
        emit $zero, $zero; ${instruction}; emit $zero, $zero; jr $t0; nop; ${"nop;".repeat(64)} emit $zero, $zero; break`;
      return runKernel(text, [], { engine });
    };
    const misses = ({ emulator }) => emulator.contexts[0].counters.instructionMisses;
    const fillCycles = ({ events }) => events[1].cycle - events[0].cycle;
    const [filled, outside] = [run("cache.fill $t0"), run("cache.fill $t1")];
    expect(misses(outside) - misses(filled)).toBe(1);
    // The latency of 30, and 8 cycles on the bus.
    expect(fillCycles(filled) - fillCycles(outside)).toBe(38);
  });

  test("a task survives pre-emption and migration, and is stopped on the tick", () => {
    const sum = loopProgram("", "addu $v0, $v0, $s7", 400_000);
    const { emulator, events } = runKernel(
      `li $s0, 1; li $s1, 2; waittick $t0
       swapth $s0, $s0; runth $s0; waittick $t0; stopth $s0; ctxstate $t1, $s0; emit $t0, $t1; waittick $t0
       swapth $s1, $s0; runth $s1; waittick $t0; ctxstate $t1, $s0; emit $t0, $t1`,
      [sum],
      { engine },
    );
    expect(events.map(({ value }) => value)).toEqual([0, 1]);
    expect(emulator.contexts[1].registers[2]).toBe(((400_000 * 400_001) / 2) | 0);
    const [first, second] = [emulator.threads[1].counters, emulator.threads[2].counters];
    expect(Math.abs(first.cycles - 262_500)).toBeLessThan(250);
    expect(first.instructions + second.instructions).toBe(8 + 4 * 400_000 + 2);
    expect(emulator.contexts[0].state).toBe(RETURNED);
  });

  const MISSES = `li $s1, ${DATA_ADDRESS}; loop: andi $t1, $t1, 65535; addu $s0, $s1, $t1;
    ${Array.from({ length: 24 }, (_, line) => `sw $zero, ${32 * line}($s0);`).join("")} j loop; addiu $t1, $t1, 768`;
  test.each([
    ["the bus", MISSES],
    ["the divider", `li $t1, 3; loop: ${"divu $t1, $t1;".repeat(24)} j loop; nop`],
  ])("a job does not wait for the one that higher priorities kept from %s on its thread", (_, text) => {
    const emulator = emulatorFor([SPIN, ...Array(4).fill(assembleProgram(text))], { engine });
    const [next, starved, ...rivals] = emulator.contexts;
    emulator.start(1, starved);
    emulator.run(5000);
    for (const [at, rival] of rivals.entries()) emulator.start(2 + at, rival, { priority: 1 });
    emulator.run(200_000);
    emulator.start(1, next, { priority: 2 });
    emulator.run(210_000);
    // The loop takes a cycle for its two instructions. What was in flight before drains within a few thousand cycles.
    expect(next.counters.instructions).toBeGreaterThan(10_000);
  });

  test.each(["stopth", "waitlead", "cache.fill"])("only the kernel may use %s", (mnemonic) => {
    const [context] = runProgram(assembleProgram(`${mnemonic} $zero; jr $ra; nop`), { engine }).contexts;
    expect([context.state, context.fault.reason]).toEqual([FAULTED, "thread-control instruction outside the kernel"]);
  });

  test("a stalled thread commits nothing until its time is up", () => {
    const emulator = emulatorFor([SPIN], { engine });
    emulator.start(1, emulator.contexts[0]);
    emulator.stall(1, 500_000);
    emulator.run(500_000);
    expect(emulator.contexts[0].counters.instructions).toBe(0);
    emulator.run(510_000);
    expect(emulator.contexts[0].counters.instructions / 20_000).toBeCloseTo(1, 1); // two instructions a cycle
  });

  describe("IPC control holds the top priority within 1%", () => {
    const walk = (mask) => `addiu $t1, $t1, 32; andi $t1, $t1, ${mask}; addu $t2, $s0, $t1`;
    const subject = loopProgram(
      `li $s0, ${DATA_ADDRESS}`,
      `${walk(0x3fff)}; lw $t0, 0($t2); mul $t3, $t3, $t0`,
      60_000,
    );
    const rivals = {
      arithmetic: loopProgram("", "addu $t0, $t1, $t2\n".repeat(29), -1),
      "cache thrashing": loopProgram(`li $s0, ${DATA_ADDRESS}`, `${walk(0xffff)}; sw $t0, 0($t2)`, -1),
    };
    test.each(Object.keys(rivals))("beside %s", (rival) => {
      const ipcOf = ({ counters }) => counters.instructions / counters.cycles;
      const targetIpc = 0.79 * ipcOf(runProgram(subject, { engine }).contexts[0]);
      const emulator = emulatorFor([subject, ...Array(6).fill(rivals[rival])], { engine });
      for (const context of emulator.contexts) {
        emulator.start(context.index + 1, context, context.index === 0 ? { priority: 1, targetIpc } : {});
      }
      emulator.onHalt = () => emulator.interrupt();
      emulator.run();
      expect(Math.abs(ipcOf(emulator.contexts[0]) / targetIpc - 1)).toBeLessThan(0.01);
    });
  });
});
