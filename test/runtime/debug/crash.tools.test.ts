import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { runProgram } from "#bench/index";
import { SourceMap } from "#runtime/symbols/source-map";
import { loadProgram } from "#toolchain/load";
import { rmtp, scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";
import { faultyBuilds } from "./faulty";

const build = faultyBuilds();
const crashOf = async (action, flags?, engine?) => (await runProgram(build(flags), { args: [action], engine })).crash;
const namesOf = ({ backtrace }) => backtrace.map((frame) => frame.function).join(" ");

beforeEach((context) => needTools(context, "mipsel-linux-gnu-gcc"));

test.each(["-g", "-O0 -gdwarf-4"])("a backtrace passes alloca, a large frame and the C library (%s)", async (flags) => {
  expect(namesOf(await crashOf("q", flags))).toMatch(/^peek leaf growing large compare .*qsort main .*__start$/);
  expect(namesOf(await crashOf("n", flags))).toMatch(/^ main .*__start$/);
  expect(namesOf(await crashOf("a", flags))).toMatch(/abort .*__assert_fail main .*__start$/);
});

test("a stripped program gives the same addresses, and its output", async () => {
  const [stripped, whole] = [await crashOf("a", "-s"), await crashOf("a")];
  expect(stripped.backtrace.map(({ address }) => address)).toEqual(whole.backtrace.map(({ address }) => address));
  expect(stripped).toMatchObject({ output: "flushed\nheld\n", unflushedOutput: "held\n" });
});

test("the stack's overflow in compiled code is explained as in the interpreter", async () => {
  const crash = await crashOf("o", "-g", "fast");
  expect(crash).toEqual(await crashOf("o"));
  expect(namesOf(crash)).toMatch(/^(endless ){10,30}main/);
  expect(crash.backtrace.at(-1).depth).toBeGreaterThan(100_000);
});

test("an exit is no crash, whatever its status", async () => {
  expect(await runProgram(build(), { args: ["x"] })).not.toHaveProperty("crash");
});

test("the command prints the cause, the calls, the registers and what was never flushed", () => {
  const { status, stdout, stderr } = rmtp(["exec", build(), "--", "q"]);
  expect([status, stdout]).toEqual([2, "flushed\n"]);
  expect(stderr).toMatch(
    /^rmtp: .*unmapped memory at 0x00000000\nbacktrace:\n.*peek \(inlined\) .*faulty.c:13\n.*leaf\+.*:14\n/,
  );
  expect(stderr).toMatch(/\nregisters:\n.* sp [\da-f]{8}.*never flushed:\n {2}held\n$/s);
});

test.each(["-g", "-O0 -gdwarf-4", "-gdwarf-3"])("lines and inlined calls are addr2line's (%s)", async (flags) => {
  const program = await loadProgram(build(flags));
  const addresses = program.symbols
    .filter(({ name }) => ["main", "leaf", "growing", "fibonacci"].includes(name))
    .flatMap(({ address, sizeBytes }) => Array.from({ length: sizeBytes / 4 }, (_, at) => address + 4 * at));
  const words = ["-fise", build(flags), ...addresses.map((address) => address.toString(16))];
  const expected = execFileSync("mipsel-linux-gnu-addr2line", words, { encoding: "utf8" });
  const map = new SourceMap(program);
  const places = addresses.flatMap((address) => map.placesAt(address));
  expect(places.map((place) => `${place.function}\n${basename(place.file)}:${place.line}\n`).join("")).toBe(
    expected.replace(/ \(discriminator \d+\)/g, ""),
  );
});

test("damaged debug information costs only lines", async () => {
  const program = await loadProgram(build());
  const { address } = program.symbols.find(({ name }) => name === "leaf");
  for (const [name, bytes] of Object.entries(program.debugSections)) {
    for (let at = 0; at < Math.min(bytes.length, 120); at += 3) {
      const debugSections = { ...program.debugSections, [name]: Uint8Array.from(bytes).fill(0xff, at, at + 2) };
      expect(new SourceMap({ ...program, debugSections }).placesAt(address).at(-1).function).toBe("leaf");
    }
  }
});

test("a trace with values keeps its cycles, and its last lines are the whole one's", () => {
  const trace = (...flags) => rmtp(["exec", build(), ...flags, "--", "-"]).stderr.split(/(?<=\n)/);
  const [plain, values] = [trace("--trace"), trace("--trace-values")];

  expect(values.filter((line, at) => !line.startsWith(plain[at].slice(0, -1)))).toEqual([]);
  expect(trace("--trace-values", "--trace-last", "1500").join("")).toBe(values.slice(-1500).join(""));
  const stored = values.flatMap((line) => / add\+.* sw .*\] = (\w+)/.exec(line)?.[1] ?? []);
  expect(stored.map(Number)).toEqual([1, 3, 6, 10]);
  expect(values.find((line) => /scale\+.*mul\.d/.test(line))).toMatch(/\$f0 = 15\n/);
});

test("a profile counts calls and callees, through recursion and tail calls, and its folded stacks add up", () => {
  const path = join(scratchFolder(), "folded");
  const { profile } = JSON.parse(rmtp(["exec", build(), "--profile-file", path, "--json", "--", "-"]).stdout);
  const of = (wanted) => profile.find(({ name }) => name === wanted);
  expect(["main", "forward", "add", "fibonacci"].map((name) => of(name).calls)).toEqual([1, 4, 4, 177]);
  expect(of("forward").totalCycles).toBe(of("forward").cycles + of("add").cycles);
  expect(of("fibonacci").totalCycles).toBe(of("fibonacci").cycles);
  const lines = readFileSync(path, "utf8").trimEnd().split("\n");
  const sum = (pattern) =>
    lines.reduce((total, line) => total + (pattern.test(line) ? Number(line.split(" ").at(-1)) : 0), 0);
  expect(sum(/;main[; ]/)).toBe(of("main").totalCycles);
  expect(sum(/;main;forward;add /)).toBe(of("add").cycles);
  expect(sum(/^__start/)).toBe(profile.reduce((total, { cycles }) => total + cycles, 0));
});
