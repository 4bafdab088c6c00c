import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { executeProgram } from "#runtime/programs/execute";
import { packagePath } from "#support/package-path";
import { finishAtOnce } from "#support/progress";
import { loadProgram, loadWorkload } from "#toolchain/load";
import { rmtp, scratchFolder } from "../../helpers/cli";
import { compileC, memoryStreams } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

const EXPORT = "#define EXPORT(name) __attribute__((export_name(#name)))\n";
const JOB = `${EXPORT} EXPORT(prepare) void prepare(int n, int seed) {}\n`;
const REACTOR = "-mexec-model=reactor";

function compileWasi(source, ...flags) {
  const path = join(scratchFolder(), "program.wasm");
  execFileSync("clang", ["--target=wasm32-wasi", "-O2", "-w", ...flags, source, "-o", path], { stdio: "pipe" });
  return path;
}

function compileText(text, ...flags) {
  const source = join(scratchFolder(), "program.c");
  writeFileSync(source, text);
  return compileWasi(source, ...flags);
}

async function execute(path, options = {}) {
  const streams = memoryStreams();
  const result = finishAtOnce(executeProgram(await loadProgram(path), streams, options));
  return { ...result, ...streams, result: result.copies[0].result };
}

beforeEach((context) => {
  needTools(context, "clang");
  context.skip(!existsSync("/usr/lib/wasm32-wasi/libc.a"), "wasi-libc is not installed");
});

test("a command does on both engines what the same C does under qemu", (context) => {
  needTools(context, "mipsel-linux-gnu-gcc", "qemu-mipsel");
  const source = packagePath("test/emulator/programs/fixtures/wasi-calls.c");
  const [module, elf] = [compileWasi(source), compileC(scratchFolder(), source, ["-w"])];
  const inFreshFolder = (run) => {
    const cwd = scratchFolder();
    symlinkSync("a", join(cwd, "link"));
    const { status, stdout, stderr } = run([cwd, "two words", "é"], { cwd, input: "one\ntwo", encoding: "utf8" });
    return {
      status,
      lines: stdout.split("\n"),
      stderr,
      files: readdirSync(cwd),
      kept: readFileSync(join(cwd, "kept")),
    };
  };
  const expected = inFreshFolder((args, options) => spawnSync("qemu-mipsel", [elf, ...args], options));
  expect(expected.status).toBe(42);
  for (const engine of ["detailed", "fast"]) {
    const command = ["exec", module, "--engine", engine, "--write", ".", "--"];
    expect(inFreshFolder((args, options) => rmtp([...command, ...args], options))).toEqual(expected);
  }
});

test("a command reaches only what it is granted, takes its chance from the seed, and is no workload", async () => {
  const path = compileText(`#include <stdio.h>
    #include <stdlib.h>
    int main(int argc, char **argv) {
      for (int i = 1; i < argc; i++) printf("%d%d ", !!fopen(argv[i], "r"), !!fopen(argv[i], "w"));
      fprintf(stderr, "%u", arc4random());
    }`);
  const root = scratchFolder();
  mkdirSync(join(root, "in"));
  for (const file of ["in/a", "secret"]) writeFileSync(join(root, file), "text");
  symlinkSync("../secret", join(root, "in/link"));
  const args = ["in/a", "secret", "in/link", "in/../secret"].map((name) => `${root}/${name}`);
  const grants = [{ path: join(root, "in") }];
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => execute(path, { args, grants, seed })));
  expect(first).toMatchObject({ status: 0, stdout: "10 00 00 00 " });
  expect(first.warnings).toContainEqual(expect.stringContaining(`/secret"; grant it with --read`));
  expect(first.warnings.join()).not.toContain(process.cwd());
  expect([again.stderr, again.cycles]).toEqual([first.stderr, first.cycles]);
  expect(other.stderr).not.toBe(first.stderr);
  await expect(loadWorkload(path)).rejects.toThrow(/a WASI command runs only under exec/);
});

test("a reactor's constructors run once, its output is the job's, and a failed assertion is quoted", async () => {
  const path = compileText(
    `#include <assert.h>
    #include <stdio.h>
    ${EXPORT} static volatile int gain, size;
    __attribute__((constructor)) static void start(void) { gain += 42; }
    EXPORT(prepare) void prepare(int n, int seed) { size = n; }
    EXPORT(run) void run(void) { printf("size %d\\n", size); fflush(stdout); }
    EXPORT(result) int result(void) { assert(size > 1); return gain; }`,
    REACTOR,
  );
  expect(await execute(path, { size: 7 })).toMatchObject({ status: 0, stdout: "size 7\n", result: 42 });
  expect((await execute(path, { size: 1 })).failure).toMatch(/^result failed: .*Assertion failed: size > 1/);
});

test("when malloc fails, the user is told that memory ran out", async () => {
  const path = compileText(
    `#include <stdlib.h>
    ${JOB} void *volatile block;
    EXPORT(run) void run(void) { block = malloc(20 << 20); }
    EXPORT(result) int result(void) { return block != 0; }`,
    REACTOR,
  );
  expect(await execute(path)).toMatchObject({
    result: 0,
    warnings: ["memory ran out: the guest asked for more than its 16 MiB; raise --memory"],
  });
});

test.each([
  [
    "several results",
    `${REACTOR} -O0 -mmultivalue -Xclang -target-abi -Xclang experimental-mv -mbulk-memory -mreference-types`,
  ],
  ["an imported memory and table", `${REACTOR} -Wl,--import-memory,--import-table`],
  [
    "position-independent code",
    "--target=wasm32-unknown-emscripten -fPIC -fvisibility=default -nostdlib -Wl,-shared,--experimental-pic",
  ],
])("clang's output with %s runs", async (_, flags) => {
  const path = compileText(
    `${JOB} typedef struct { int low; long long high; double half; } Parts;
    __attribute__((noinline)) Parts split(int n) { return (Parts){n % 10, n / 10, n / 2.0}; }
    Parts (*volatile chosen)(int) = split;
    int input = 85, *volatile pointer = &input, total;
    EXPORT(run) void run(void) {
      volatile int onStack[2] = {*pointer};
      Parts parts = chosen(onStack[0]);
      total = parts.low + 10 * parts.high + 2 * parts.half + (chosen == split);
    }
    EXPORT(result) int result(void) { return total; }`,
    ...flags.split(" "),
  );
  expect(await execute(path)).toMatchObject({ failure: undefined, result: 5 + 80 + 85 + 1 });
});
