import fc from "fast-check";
import { expect, test } from "vitest";
import { loadElf } from "#emulator/programs/elf";
import { systemCallName } from "#emulator/programs/linux/call-names";
import { executeProgram } from "#runtime/programs/execute";
import { finishAtOnce } from "#support/progress";
import { assemble } from "../../helpers/assemble";
import { buildElf, DATA_ADDRESS, memoryStreams } from "../../helpers/elf";

const HEAP_ADDRESS = DATA_ADDRESS + 4096;
const [EBADF, ENOMEM, EFAULT] = [9, 12, 14];
const [READ_WRITE, PRIVATE_ANONYMOUS] = [3, 0x802];

/** Assembly for a call, which leaves the result, or the negated error number, in $s0. */
function call(number, ...args) {
  const load = (register, value) => (value === "$s0" ? `or ${register}, $s0, $zero` : `li ${register}, ${value >>> 0}`);
  const setUp = args.map((value, index) =>
    index < 4 ? load(`$a${index}`, value) : `${load("$t0", value)}; sw $t0, ${4 * index}($sp)`,
  );
  return `${setUp.join(";")}; li $v0, ${number}; syscall 0; subu $s0, $zero, $v0; movz $s0, $v0, $a3;`;
}

function run(text, options = {}) {
  const report = `li $t0, ${DATA_ADDRESS}; sw $s0, 0($t0); ${call(4004, 1, DATA_ADDRESS, 4)} ${call(4001, 0)}`;
  const program = loadElf("a", buildElf(assemble(`addiu $sp, $sp, -32; ${text}; ${report}`)), { memoryBytes: 1 << 20 });
  let value: number | undefined;
  const output = (bytes) => {
    if (bytes.length === 4) value = Buffer.from(bytes).readInt32LE();
  };
  const result = finishAtOnce(executeProgram(program, { ...memoryStreams(), output }, { maxCycles: 1e5, ...options }));
  return { ...result, value };
}

const map = (length) => call(4210, 0, length, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0);

test("calls have the numbers of Linux's o32 ABI", () => {
  expect([4001, 4045, 4210, 4283, 4366, 4403, 4399, 17].map(systemCallName)).toEqual([
    ...["exit", "brk", "mmap2", "set_thread_area", "statx", "clock_gettime64", "msgget", undefined],
  ]);
});

test("a bad descriptor or pointer fails the call, and the guest goes on", () => {
  expect(run(call(4004, 7, DATA_ADDRESS, 1)).value).toBe(-EBADF);
  expect(run(call(4004, 1, DATA_ADDRESS + 4095, 2)).value).toBe(-EFAULT);
  expect(run(call(4003, 0, 0x400100, 4)).value).toBe(-EFAULT);
});

test("brk maps pages, which hold zeros after they were given back", () => {
  const touch = `li $t1, ${HEAP_ADDRESS}; lw $s0, 0($t1); sw $t1, 0($t1);`;
  expect(run(call(4045, 0)).value).toBe(HEAP_ADDRESS);
  expect(run(touch).failure).toMatch(/load from unmapped memory at 0x00411000/);
  const grow = call(4045, HEAP_ADDRESS + 8);
  expect(run(grow + touch + touch).value).toBe(HEAP_ADDRESS);
  expect(run(grow + touch + call(4045, HEAP_ADDRESS) + grow + touch).value).toBe(0);
});

test("brk and mmap share the memory limit", () => {
  const full = run(call(4045, HEAP_ADDRESS + 600_000) + map(600_000));
  expect(full.value).toBe(-ENOMEM);
  expect(full.warnings).toEqual(["the guest asked for more than its 1 MiB of memory; raise --memory"]);
  expect(run(map(600_000) + call(4045, HEAP_ADDRESS + 600_000)).value).toBe(HEAP_ADDRESS);
  expect(run(map(600_000) + call(4091, "$s0", 600_000) + map(600_000)).value).toBeGreaterThan(HEAP_ADDRESS);
});

test("mprotect takes effect on the heap", () => {
  const text = `${map(4096)} or $s1, $s0, $zero; ${call(4125, "$s0", 4096, 1)} sw $s1, 0($s1)`;
  expect(run(text).failure).toMatch(/store to read-only memory/);
});

test("an unknown call is refused by name", () => {
  expect(run(call(4183)).failure).toMatch(/system call socket \(4183\) is not supported; /);
  expect(run(call(7005, 0x400000, 4096)).failure).toMatch(/system call 7005 is not supported/);
});

test("no call with any arguments upsets the host", () => {
  const word = fc.oneof(
    fc.nat(5),
    fc.integer(),
    fc.constantFrom(-1, -100, 1000, 4096, DATA_ADDRESS, HEAP_ADDRESS, 0x400000),
  );
  const argumentLists = fc.sample(fc.array(word, { minLength: 6, maxLength: 6 }), { seed: 1, numRuns: 150 });
  let served = 0;
  for (let number = 4000; number < 4451; number++) {
    if (/not supported/.test(run(call(number)).failure ?? "")) continue;
    served++;
    expect(() => run(argumentLists.map((args) => call(number, ...args)).join("")), `call ${number}`).not.toThrow();
  }
  expect(served).toBeGreaterThan(60);
});
