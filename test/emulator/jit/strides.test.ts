import { describe, expect, test } from "vitest";
import { BasicBlock } from "#emulator/jit/block";
import { findStreams } from "#emulator/jit/strides";
import { assembleProgram, DATA_ADDRESS } from "../../helpers/assemble";
import { watchCompiling } from "../../helpers/compiling";
import { emulatorFor, FAULTED, loopProgram, RETURNED, runProgram } from "../../helpers/machine";

/** The strides of a loop's streams, with "stored" after those that are. */
function streamsOf(body, slot = "nop") {
  const { code } = emulatorFor([assembleProgram(`loop: ${body}; bne $s0, $s2, loop; ${slot}`)]).contexts[0];
  return findStreams(new BasicBlock(code, 0), 32).map(
    ({ strideBytes, isStored }) => `${strideBytes}${isStored ? " stored" : ""}`,
  );
}

test.each([
  ["lw $t0, 0($s0); addiu $s0, $s0, 4", ["4"]],
  ["lw $t0, 0($s0); addiu $s0, $s0, 4; sw $t0, -4($s0)", ["4 stored"]],
  ["lb $t0, 0($s0); sb $t0, 0($s1); addiu $s0, $s0, -1; addiu $s1, $s1, 2", ["-1", "2 stored"]],
  ["sll $t1, $s0, 2; addu $t1, $t1, $s1; lw $t0, 0($t1); lw $t2, 8($sp); addiu $s0, $s0, 1", ["4", "0"]],
])("%s has streams", (body, streams) => {
  expect(streamsOf(body)).toEqual(streams);
});

test("a step in the delay slot counts", () => {
  expect(streamsOf("lw $t0, 0($s0)", "addiu $s0, $s0, 8")).toEqual(["8"]);
});

test.each([
  ["a loaded address", "lw $s0, 0($s0)"],
  ["a step that a register gives", "lw $t0, 0($s0); addu $s0, $s0, $s1"],
  ["a step that is not always made", "lw $t0, 0($s0); addiu $t1, $s0, 4; movn $s0, $t1, $t0"],
  ["a growing step", "lw $t0, 0($s0); sll $s0, $s0, 1"],
  ["a step that loses the alignment", "lw $t0, 0($s0); addiu $s0, $s0, 2"],
  ["a step of half a line", "lw $t0, 0($s0); addiu $s0, $s0, 16"],
  ["a look-up beside a stream", "lbu $t0, 0($s0); addu $t0, $t0, $s1; lbu $t0, 0($t0); addiu $s0, $s0, 1"],
])("%s makes none", (_, body) => {
  expect(streamsOf(body)).toEqual([]);
});

const BUFFER = Uint8Array.from({ length: 16_384 }, (_, at) => (at * at + (at >> 5)) % 251);
/** $s0 and $s1 start 4 KB apart, so in a direct-mapped cache they may evict each other. */
const POINTERS = `andi $s3, $s7, 0x7c; li $s0, ${DATA_ADDRESS + 4096}; addu $s0, $s0, $s3; addiu $s1, $s0, 4096`;
const LOOPS = {
  swap: `addiu $s2, $s0, 1500; in: lw $t0, 0($s0); lw $t1, 0($s1); addiu $s0, $s0, 4; addu $t0, $t0, $s7;
    sw $t1, -4($s0); sw $t0, 0($s1); bne $s0, $s2, in; addiu $s1, $s1, 4`,
  "bytes, backwards": `addiu $s2, $s0, -1001; in: lbu $t0, 0($s0); addiu $s0, $s0, -1; addu $v0, $v0, $t0;
    sb $v0, 0($s1); bne $s0, $s2, in; addiu $s1, $s1, -3`,
  "a store in the slot of a likely branch": `addiu $s2, $s0, 1400; in: lh $t0, 0($s0); addiu $s0, $s0, 2;
    addu $v0, $v0, $t0; bnel $s0, $s2, in; sh $v0, 0($s0)`,
  "instructions that are left to the interpreter": `addiu $s2, $s0, 800; in: lbu $t0, 0($s0); addiu $s0, $s0, 1;
    andi $t1, $t0, 3; div $s0, $t1; mflo $t2; add $t3, $t2, $t0; madd $t3, $t0; mfhi $t4; xor $v0, $v0, $t4;
    bne $s0, $s2, in; addu $v0, $v0, $t3`,
  "unaligned words": `addiu $s2, $s0, 900; in: addiu $t0, $t0, 77; lwr $t0, 0($s0); lwl $t0, 3($s0); addu $t0, $t0, $s0;
    swl $t0, 0($s1); addiu $s0, $s0, 3; bne $s0, $s2, in; addiu $s1, $s1, 1`,
  "floating point": `addiu $s2, $s0, 1200; in: lw $t0, 0($s0); addiu $s0, $s0, 4; xor $t0, $t0, $s7; mtc1 $t0, $f2;
    mul.s $f4, $f2, $f2; mfc1 $t1, $f4; addu $v0, $v0, $t1; bne $s0, $s2, in; swc1 $f4, 0($s1)`,
  "an end that the data decide": `in: lbu $t0, 0($s1); addiu $s1, $s1, 1; sltiu $t0, $t0, 3; beq $t0, $0, in;
    sw $s1, 0($s0)`,
};

describe.each([
  ["the default caches", {}],
  ["a small direct-mapped cache", { dataCacheBytes: 1024, cacheWays: 1, cacheLineBytes: 16 }],
  ["long lines", { dataCacheBytes: 2048, cacheWays: 2, cacheLineBytes: 256 }],
])("with %s", (_, machine) => {
  test.each(Object.keys(LOOPS))("%s leaves what the detailed engine does, with the same misses", (name) => {
    const compiledRegions = watchCompiling();
    const program = loopProgram("", `${POINTERS}; ${LOOPS[name]}`, 600, BUFFER);
    const [detailed, fast] = ["detailed", "fast"].map((engine) => {
      const [{ state, registers, space, counters }] = runProgram(program, { engine, machine }).contexts;
      const { instructions, mispredictions, dataMisses, writeBacks } = counters;
      const memory = Buffer.from(space.read(DATA_ADDRESS, BUFFER.length)).toString("hex");
      return { state, registers: registers.slice(0, 34), memory, instructions, mispredictions, dataMisses, writeBacks };
    });
    expect([detailed.state, compiledRegions() > 0]).toEqual([RETURNED, true]);
    expect(fast).toEqual(detailed);
  });
});

test.each([
  [4, "sw", 0x200000, "store to unmapped memory"],
  [-1, "lb", DATA_ADDRESS - 1, "load from unmapped memory"],
])("a walk in steps of %i faults at the first byte outside", (step, access, address, reason) => {
  const compiledRegions = watchCompiling();
  const start = DATA_ADDRESS + 0x80000;
  const program = assembleProgram(
    `li $s0, ${start}; in: ${access} $t0, 0($s0); bne $s0, $0, in; addiu $s0, $s0, ${step}`,
  );
  const [{ state, fault, counters }] = runProgram(program, { engine: "fast" }).contexts;
  expect([state, fault.reason, fault.address, compiledRegions() > 0]).toEqual([FAULTED, reason, address, true]);
  expect(counters.instructions).toBe(2 + (3 * (address - start)) / step);
});

test("a trap in the middle of a line leaves the registers as they were at it", () => {
  const compiledRegions = watchCompiling();
  const address = DATA_ADDRESS + 0x8000c;
  const program = assembleProgram(`li $s0, ${DATA_ADDRESS}; li $s2, ${address};
    in: addiu $t1, $t1, 1; lw $t0, 0($s0); teq $s0, $s2, 0; addiu $t2, $t2, 1; bne $s0, $0, in; addiu $s0, $s0, 4`);
  const [{ fault, registers, counters }] = runProgram(program, { engine: "fast" }).contexts;
  const rounds = (address - DATA_ADDRESS) / 4;
  expect([fault.reason, compiledRegions() > 0]).toEqual(["trap", true]);
  expect([registers[9], registers[10], registers[16]]).toEqual([rounds + 1, rounds, address]);
  expect(counters.instructions).toBe(4 + 6 * rounds + 2);
});
