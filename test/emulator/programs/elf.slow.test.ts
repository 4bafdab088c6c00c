import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "#emulator/input-error";
import { loadElf } from "#emulator/programs/elf";
import { executeProgram } from "#runtime/programs/execute";
import { finishAtOnce } from "#support/progress";
import { assemble } from "../../helpers/assemble";
import { buildElf, CODE_ADDRESS, DATA_ADDRESS, memoryStreams } from "../../helpers/elf";

const EXIT = assemble("li $v0, 4001; li $a0, 0; syscall 0");

/** The minimal file, with a symbol table that names its entry point, and a workload's note. */
function fullElf() {
  const words = (values) => Buffer.from(Uint32Array.from(values).buffer);
  const base = buildElf(EXIT, Buffer.alloc(16));
  const tables = [
    Buffer.concat([words([5, 12, 1]), Buffer.from("rmtp\0\0\0\0"), words([1, 2, 3])]),
    words([1, CODE_ADDRESS, 20, 0x10012]),
    Buffer.from("\0start\0\0"),
    words([0, 2, 0, 0, base.length + 32, 16, 1, 0, 0, 16]),
    words([0, 3, 0, 0, base.length + 48, 8, 0, 0, 0, 0]),
  ];
  const file = Buffer.concat([base, ...tables]);
  words([4, base.length, 0, 0, 32, 32, 4, 4]).copy(file, 116);
  file.writeUInt32LE(base.length + 56, 32);
  file.writeUInt16LE(3, 44);
  file.writeUInt16LE(2, 48);
  return file;
}

function patched(changes) {
  const file = buildElf(EXIT);
  for (const [offset, bytes] of Object.entries(changes)) file.set(bytes, Number(offset));
  return file;
}

test("segments, symbols and a workload's functions are read", () => {
  const program = loadElf("a", fullElf());
  expect(program.entryAddress).toBe(CODE_ADDRESS);
  expect(program.segments.slice(0, 2).map(({ address, access }) => [address, access])).toEqual([
    [0x400000, 5],
    [DATA_ADDRESS, 3],
  ]);
  expect(program.symbols).toEqual([{ name: "start", address: CODE_ADDRESS, sizeBytes: 20 }]);
  expect(program.exports).toEqual({ prepare: 1, run: 2, result: 3 });
});

test.each([
  [{ 5: [2], 18: [0, 8] }, /big-endian ELF file for MIPS.*mipsel-linux-gnu-gcc/],
  [{ 4: [2] }, /64-bit ELF file for MIPS.*mipsel-linux-gnu-gcc/],
  [{ 4: [2], 18: [62] }, /64-bit ELF file for x86-64/],
  [{ 18: [40] }, /an ELF file for ARM/],
  [{ 16: [1] }, /object file.*link it/],
  [{ 84: [3] }, /dynamically linked; link it with -static/],
  [{ 39: [0x90] }, /release 6.*-march=mips32r2/],
  [{ 39: [0x72] }, /microMIPS/],
  [{ 36: [0x21] }, /n32/],
  [{ 24: [0, 0, 0x41] }, /entry point 0x410000 is not in the code/],
  [{ 104: [0, 0, 0, 0x40] }, /1025 MiB, past the memory limit of 64 MiB.*--memory/],
  [{ 100: [0, 0, 1], 104: [0, 0, 1] }, /segment at 0x410000 lies past the end of the file/],
])("a file with %j is refused by name", (changes, message) => {
  expect(() => loadElf("a", patched(changes))).toThrow(message);
});

test("a file that is cut off anywhere is refused", () => {
  const file = fullElf();
  for (let length = 0; length < file.length; length += 7) {
    expect(() => loadElf("a", file.subarray(0, length))).toThrow(InputError);
  }
});

test("a damaged file is refused in one line, or runs to an orderly end", () => {
  const original = fullElf();
  const offset = fc.oneof(fc.nat(0x100 / 4 + EXIT.length), fc.integer({ min: 1024, max: original.length / 4 - 1 }));
  const value = fc.oneof(fc.nat(64), fc.integer(), fc.constantFrom(-1, -4, 2 ** 31 - 4, 0x400000, 0x400ffe, 0x10000));
  const outcomes = { refused: 0, ran: 0 };
  const property = fc.property(fc.array(fc.tuple(offset, value), { minLength: 1, maxLength: 8 }), (changes) => {
    const file = Buffer.from(original);
    for (const [word, replacement] of changes) file.writeInt32LE(replacement, 4 * word);
    try {
      const program = { ...loadElf("a", file, { memoryBytes: 1 << 20 }), exports: {} };
      finishAtOnce(executeProgram(program, memoryStreams(), { maxCycles: 1000 }));
      outcomes.ran++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^a: [^\n]+; [^\n]+$/);
      outcomes.refused++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RMTP_FUZZ_RUNS ?? 600) });
  expect(Math.min(outcomes.refused, outcomes.ran)).toBeGreaterThan(100);
});
