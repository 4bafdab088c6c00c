import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { expectRefusal, rmtp, scratchFolder } from "../../helpers/cli";
import { expectCrash } from "../../helpers/crash";
import { compileC, compileCText } from "../../helpers/elf";
import { needTools } from "../../helpers/needs";

const ENGINES = ["detailed", "fast"];
const fixture = (name) => packagePath(`test/runtime/programs/fixtures/${name}.c`);
const pick = ({ status, stdout, stderr }) => ({ status, stdout, stderr });
const builds = mkdtempSync(join(tmpdir(), "rmtp-test-"));
let builtProbe: string | undefined;

function probe() {
  builtProbe ??= compileC(builds, fixture("probe"));
  return builtProbe;
}

beforeEach((context) => needTools(context, "mipsel-linux-gnu-gcc", "qemu-mipsel"));
afterAll(() => rmSync(builds, { recursive: true }));

test.each(["-O2", "-O0", "-O3 -mfp32", "-Os -mfp64"])("a glibc program built with %s does as under qemu", (flags) => {
  const folder = scratchFolder();
  const program = compileC(folder, fixture("library"), [...flags.split(" "), "-lm"]);
  const [args, input] = [["two words", "007", "--seed"], `first\n${"long ".repeat(2000)}\nno newline`];
  const expected = pick(spawnSync("qemu-mipsel", [program, ...args], { input, encoding: "utf8" }));
  expect(expected.status).toBe(42);
  const instructions = ENGINES.map((engine) => {
    const stats = join(folder, "stats.json");
    expect(pick(rmtp(["exec", program, "--engine", engine, "--stats", stats, "--", ...args], { input }))).toEqual(
      expected,
    );
    return JSON.parse(readFileSync(stats, "utf8")).instructions;
  });
  expect(instructions[1]).toBe(instructions[0]);
});

test.each(ENGINES)("files and folders behave as under qemu (%s)", (engine) => {
  const program = compileC(scratchFolder(), fixture("files"));
  const inFreshFolder = (run) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "given.txt"), "some given text\n");
    return { ...pick(run({ cwd, encoding: "utf8" })), made: readFileSync(join(cwd, "made/b"), "utf8") };
  };
  expect(inFreshFolder((options) => rmtp(["exec", program, "--engine", engine, "--write", "."], options))).toEqual(
    inFreshFolder((options) => spawnSync("qemu-mipsel", [program], options)),
  );
});

test("a guest reaches only what it is granted, in the way that it is granted", () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "in"));
  for (const file of ["in/a", "single", "secret"]) writeFileSync(join(cwd, file), "text");
  symlinkSync("../secret", join(cwd, "in/link"));
  const attempt = (...args) => {
    const grants = ["--read", "in", "--read", "single", "--write", "taken"];
    const lines = rmtp(["exec", probe(), ...grants, "--", ...args], { cwd })
      .stdout.trimEnd()
      .split("\n");
    return lines.map((line) => line === "done");
  };
  for (const action of ["read", "stat"]) {
    expect(attempt(action, "in/a", "single", "secret", "in/../secret", "in/link")).toEqual([
      true,
      true,
      false,
      false,
      false,
    ]);
  }
  for (const action of ["write", "truncate", "remove", "take"]) {
    expect(attempt(action, "in/a", "single", "secret"), action).toEqual([false, false, false]);
  }
  expect(readdirSync(cwd).sort()).toEqual(["in", "secret", "single"]);
  expect(readFileSync(join(cwd, "single"), "utf8")).toBe("text");
});

test.each(ENGINES)("a fault names its thread, address, function and instruction (%s)", (engine) => {
  const exec = (action) => ["exec", probe(), "--engine", engine, "--", action];
  const listing = execFileSync("mipsel-linux-gnu-objdump", ["--disassemble=store_through", probe()], {
    encoding: "utf8",
  });
  const [, address] = /(\w+):\s+\w+\s+sw\s+v0,0\(a0\)/.exec(listing);
  expectCrash(
    exec("null"),
    new RegExp(`thread 1 at 0x00${address} \\(store_through\\+0x4\\), in "sw \\$v0, 0\\(\\$a0\\)"`),
  );
  expectCrash(exec("recurse"), /\(recurse\+0x\w+\).*stack of 8 MiB overflowed/);
  expectCrash(exec("fork"), /system call clone \(4120\) is not supported/);
  expect(rmtp(exec("assert"))).toMatchObject({ status: 134, stderr: expect.stringMatching(/Assertion .* failed/) });
});

test("malloc fails at the memory limit, and the user is told", () => {
  const { stdout, stderr } = rmtp(["exec", probe(), "--memory", "10", "--", "allocate"]);
  expect(Number(stdout)).toBeOneOf([8, 9]);
  expect(stderr).toMatch(/more than its 10 MiB of memory; raise --memory/);
});

test("time is the emulated clock's, and chance is the seed's", () => {
  const { stdout, stderr } = rmtp(["exec", probe(), "--json", "--", "time"]);
  const [runningCycles, { cycles }] = [(Number(stderr) - 5) * 1e8, JSON.parse(stdout)];
  expect(runningCycles / cycles).toBeGreaterThan(0.95);
  expect(runningCycles).toBeLessThan(cycles);
  const [first, again, other] = ["1", "1", "2"].map(
    (seed) => rmtp(["exec", probe(), "--seed", seed, "--", "chance"]).stdout,
  );
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test("the profile finds the function that divides", () => {
  const { stdout, stderr } = rmtp(["exec", probe(), "--profile", "--json", "--", "divide"]);
  const [{ name, cycles }] = JSON.parse(stdout).profile;
  expect(name).toBe("divide_often");
  // 20,000 dependent divisions of 16 cycles, and a few cycles between them.
  expect(cycles).toBeGreaterThan(20_000 * 16);
  expect(cycles).toBeLessThan(20_000 * 22);
  expect(stderr).toMatch(/^function +share +cycles.*\ndivide_often +9\d\.\d%/);
});

test("gcc's other kinds of output are refused with the remedy", () => {
  const folder = scratchFolder();
  const build = (...flags) => compileCText(folder, "void __start(void) {}", ["-nostdlib", ...flags]);
  expectRefusal(["exec", build("-EB")], /big-endian.*mipsel-linux-gnu-gcc/);
  expectRefusal(["exec", build("-mabi=64", "-march=mips64r2")], /64-bit.*mipsel-linux-gnu-gcc/);
  expectRefusal(["exec", build("-c")], /object file/);
  expectRefusal(["exec", build()], /entry point returned/);
  execFileSync("mipsel-linux-gnu-gcc", [fixture("probe"), "-o", join(folder, "dynamic")]);
  expectRefusal(["exec", join(folder, "dynamic")], /dynamically linked; link it with -static/);
});
