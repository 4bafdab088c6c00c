import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadWorkload } from "#toolchain/load";
import { shippedWasm } from "#toolchain/shipped";
import { scratchFolder } from "../helpers/cli";
import { buildElf } from "../helpers/elf";
import { startRunner } from "../runtime/jobs/jobs";

const JOB = "export function prepare(n: i32, seed: i32): void {} export function result(): i32 { return 0; }";

function write(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

test("a stored workload does what its WebAssembly does when translated afresh, and keeps its function names", async () => {
  const [stored, fresh] = [await loadWorkload("qsort"), await loadWorkload(write("qsort.wasm", shippedWasm("qsort")))];
  expect(startRunner(stored).runJob(3, "b c a")).toEqual(startRunner(fresh).runJob(3, "b c a"));
  expect(stored.symbols.map(({ name }) => name)).toContain("lib/strings/descending");
});

test.each([
  ["empty", "", /empty: the file is empty; /],
  ["job.c", "int main() {}", /job.c: neither an ELF file nor WebAssembly; .*mipsel-linux-gnu-gcc -static/],
  ["plain", buildElf([0]), /plain: this program offers no job; include rmtp.h/],
  ["none.wasm", Buffer.from("\0asm\x01\0\0\0"), /none.wasm: does not export prepare or run or result; /],
  ["part.ts", JOB, /part.ts: does not export run; /],
  [
    "typo.ts",
    Buffer.from(`\uFEFF${JOB}\r\nexport function run(): void { sotr(); }`, "utf16le"),
    /typo.ts: line 2: .*sotr/,
  ],
  ["clock.ts", `${JOB} declare function tick(): void; export function run(): void { tick(); }`, /clock.ts: .*tick.*; /],
])("%s is refused with the remedy", async (name, content, message) => {
  await expect(loadWorkload(write(name, content))).rejects.toThrow(message);
});

test("an unknown name gets the list of shipped workloads", async () => {
  await expect(loadWorkload("qsrot")).rejects.toThrow(/qsrot: no such file or workload; .*qsort, /);
});
