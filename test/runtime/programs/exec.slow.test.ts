import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { assemble } from "../../helpers/assemble";
import { CLI_PATH, expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { expectCrash } from "../../helpers/crash";
import { buildElf, DATA_ADDRESS } from "../../helpers/elf";

/** 21 instructions: copies up to 100 bytes from standard input to standard output, and exits with their number. */
const ECHO = `
  li $v0, 4003; li $a0, 0; li $a1, ${DATA_ADDRESS}; li $a2, 100; syscall 0
  or $a2, $v0, $zero; li $v0, 4004; li $a0, 1; syscall 0
  or $a0, $a2, $zero; li $v0, 4001; nop; nop; syscall 0`;

function writeProgram(text) {
  const path = join(scratchFolder(), "program");
  writeFileSync(path, buildElf(assemble(text)));
  return path;
}

test.each(["detailed", "fast"])("streams and status pass through, and every copy counts (%s)", (engine) => {
  const program = writeProgram(ECHO);
  const args = ["exec", program, "--engine", engine, "--threads", "3", "--stats", `${program}.json`];
  expect(rmtp(args, { input: "hello" })).toMatchObject({ status: 5, stdout: "hello".repeat(3), stderr: "" });
  const stats = JSON.parse(readFileSync(`${program}.json`, "utf8"));
  expect(stats.instructions).toBe(3 * 21);
  expect(stats.cycles).toBe(Math.max(...stats.copies.map(({ cycles }) => cycles)));
});

test("the trace lists every instruction in order, with the cycle of its commit", () => {
  const lines = rmtp(["exec", writeProgram(ECHO), "--trace"], { input: "" })
    .stderr.trimEnd()
    .split("\n");
  expect(lines).toHaveLength(21);
  expect(lines[1]).toMatch(/^ +\d+ {2}1 {2}0x00400104 .* ori \$v0, \$v0, 4003$/);
  const cycles = lines.map((line) => Number.parseInt(line, 10));
  expect(cycles).toEqual(cycles.toSorted((a, b) => a - b));
});

test.each(["detailed", "fast"])(
  "an endless loop, a bad address and an unknown instruction end with a message (%s)",
  (engine) => {
    const exec = (text) => ["exec", writeProgram(text), "--engine", engine, "--max-cycles", "50000"];
    expectRefusal(
      exec("again: beq $zero, $zero, again; addiu $t0, $t0, 1"),
      /thread 1 at 0x0040010.*limit of 50000 cycles.*--max-cycles/,
    );
    expectRefusal(exec("again: beq $zero, $zero, again; nop").slice(0, -2), /0x00400100 .*branches to itself/);
    expectCrash(exec("nop; lw $t0, 8($zero)"), /thread 1 at 0x00400104 .*"lw \$t0, 8\(\$zero\)".* at 0x00000008/);
    expectCrash(exec(".word 0x78000000"), /0x78000000.*-march=mips32r2/);
  },
);

test("a guest whose output is no longer read ends quietly", () => {
  const program = writeProgram(`again: li $v0, 4004; li $a0, 1; li $a1, ${DATA_ADDRESS}; li $a2, 4096; syscall 0
    beq $zero, $zero, again; nop`);
  const script = '{ "$@"; echo $? >&2; } | head -c 1';
  const { stderr } = spawnSync("sh", ["-c", script, "sh", process.execPath, CLI_PATH, "exec", program], {
    encoding: "utf8",
  });
  expect(stderr).toBe("141\n");
});

test("the AssemblyScript example gives zlib's checksum, and its profile adds up", () => {
  const input = join(scratchFolder(), "input");
  writeFileSync(input, "The quick brown fox. ".repeat(50));
  const compressed = deflateSync(readFileSync(input));
  const example = packagePath("examples/workloads/adler32.ts");
  const { copies, profile, cycles } = rmtpJson(["exec", example, "--input", input, "--size", "1050", "--profile"]);
  expect(copies[0].result).toBe(compressed.readInt32BE(compressed.length - 4));
  expect(profile[0].name).toMatch(/run$/);
  const sum = (value) => profile.reduce((total, entry) => total + value(entry), 0);
  expect(sum((entry) => entry.instructions)).toBe(copies[0].instructions);
  expect(sum((entry) => entry.stallCycles.dataMiss)).toBe(copies[0].stallCycles.dataMiss);
  expect(Math.abs(sum((entry) => entry.cycles) - cycles)).toBeLessThanOrEqual(1);
});

test("a shipped workload prints its output, then its result", () => {
  const input = join(scratchFolder(), "words");
  writeFileSync(input, "pear apple quince");
  expect(rmtp(["exec", "qsort", "--size", "3", "--input", input]).stdout).toMatch(
    /^quince\npear\napple\nresult: -?\d+\n$/,
  );
});

test("options that cannot work are refused", () => {
  const program = writeProgram(ECHO);
  expectRefusal(["exec", program, "--threads", "9"], /8 hardware threads/);
  expectRefusal(["exec", program, "--engine", "fast", "--profile"], /--engine detailed/);
  expectRefusal(["exec", program, "--size", "5"], /for workloads/);
});
