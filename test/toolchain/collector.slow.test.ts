import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { executeProgram } from "#runtime/programs/execute";
import { finishAtOnce } from "#support/progress";
import { loadWorkload } from "#toolchain/load";
import { scratchFolder } from "../helpers/cli";
import { memoryStreams } from "../helpers/elf";
import { scratchFile } from "../helpers/files";
import { startRunner } from "../runtime/jobs/jobs";

const PREPARE = "let size = 0; export function prepare(n: i32, seed: i32): void { size = n; }";

function load(source) {
  const path = join(scratchFolder(), "job.ts");
  writeFileSync(path, `${PREPARE}\n${source}`);
  return loadWorkload(path, { memoryBytes: 2 ** 20 });
}

test("a workload that allocates in every job lives on and keeps its state, unless one job takes too much", async () => {
  const { runJob } = startRunner(
    await load(`class Link { constructor(public value: i32, public next: Link | null) {} }
    let kept: Link | null = null;
    export function run(): void {
      for (let i = 0; i < size; i++) new StaticArray<i32>(1000)[0] = i;
      kept = new Link(size, kept);
    }
    export function result(): i32 {
      let sum = 0;
      for (let link = kept; link; link = link!.next) sum += link.value;
      return sum;
    }`),
  );
  // In all, they allocate eight times the memory.
  for (let job = 1; job <= 200; job++) expect(runJob(10).result).toBe(10 * job);
  expect(runJob(300)).toMatch(/^run failed: .*memory ran out: .* 1 MiB; raise --memory, or allocate less/);
  expect(runJob(10).result).toBe(10);
});

test("a workload that resets its heap keeps the plain allocator, and is told when that runs out", async () => {
  const program = await load(`export function run(): void { heap.reset(); store<i32>(heap.alloc(size), 1); }
    export function result(): i32 { return 1; }`);
  const { runJob } = startRunner(program);
  for (let job = 0; job < 5; job++) expect(runJob(600_000).result).toBe(1);
  expect(runJob(2_000_000)).toMatch(/memory ran out/);
});

test("an object that is known only by its address is never freed", async () => {
  const { runJob } = startRunner(
    await load(`let count: usize = 0;
    export function run(): void {
      if (count === 0) { const buffer = new ArrayBuffer(4); count = changetype<usize>(buffer); }
      new StaticArray<i32>(size).fill(-1);
      store<i32>(count, load<i32>(count) + 1);
    }
    export function result(): i32 { return load<i32>(count); }`),
  );
  for (let job = 1; job <= 8; job++) expect(runJob(30_000).result).toBe(job);
  expect(runJob(30_000)).toMatch(/memory ran out: .*no garbage collector/);
});

test("an address that an imported file keeps counts too", async () => {
  const path = scratchFile(
    "keep.ts",
    "let kept: usize; export function keep(a: Int8Array): void { kept = a.dataStart; }",
  );
  const source = `import { keep } from "./keep"; export { prepare, result } from "rmtp";
    export function run(): void { keep(new Int8Array(4)); }`;
  writeFileSync(join(dirname(path), "job.ts"), source);
  expect(Object.keys((await loadWorkload(join(dirname(path), "job.ts"))).exports)).not.toContain("__collect");
});

test("a workload that only lends its buffers to the host gets the collector", async () => {
  const { runJob } = startRunner(
    await load(`import { readInput, writeOutput } from "rmtp";
    export function run(): void {
      const bytes = new Uint8Array(size);
      writeOutput(bytes.dataStart, readInput(changetype<usize>(bytes.buffer), size));
    }
    export function result(): i32 { return 0; }`),
  );
  for (let job = 0; job < 20; job++) expect(runJob(100_000, `job ${job}`).output).toBe(`job ${job}`);
});

test("console, trace and Math.random work, and a job that allocates nothing gets no collector", async () => {
  const program = await load(`console.log("starting");
    export function run(): void {
      console.log("größe");
      console.error("careful");
      console.assert(size < 0, "negative");
      trace("values", 2, size, 0.5);
    }
    export function result(): i32 { return i32(Math.random() * 1e9); }`);
  expect(Object.keys(program.exports)).not.toContain("__collect");
  const [first, again, other] = [1, 1, 2].map((seed) => {
    const streams = memoryStreams();
    const { copies } = finishAtOnce(executeProgram(program, streams, { seed, size: 3 }));
    return { ...streams, result: copies[0].result };
  });
  expect(first.stdout).toBe("größe\n");
  expect(first.stderr).toBe("starting\ncareful\nAssertion failed: negative\ntrace: values 3, 0.5\n");
  expect(again.result).toBe(first.result);
  expect(other.result).not.toBe(first.result);
});
