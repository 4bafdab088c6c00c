import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { runSeries } from "#bench/wcet/batch";
import { measureWcet } from "#bench/wcet/wcet";
import { DEFAULT_MACHINE } from "#emulator/machine";
import { packagePath } from "#support/package-path";
import { compileAssemblyScript } from "#toolchain/compile";
import { loadShipped } from "#toolchain/shipped";
import { expectRefusal, rmtp, rmtpJson, scratchFolder } from "../../helpers/cli";
import { needSharedData } from "../../helpers/needs";

const SMALL = { sizes: [20, 40, 80], repeats: 1, jobs: 1 };

describe("a user's workload", () => {
  let wasm: Uint8Array;
  beforeAll(async () => {
    wasm = await compileAssemblyScript(packagePath("test/bench/wcet/fixtures/chain.ts"));
  });
  const measureChain = (options) => {
    const workload = join(scratchFolder(), "chain.wasm");
    writeFileSync(workload, wasm);
    return measureWcet({ ...SMALL, workload, threads: 1, ...options });
  };

  test.each([3, 6])("A is what 8 multiplications of %i cycles take, and prepare is not timed", async (latency) => {
    const machine = { ...DEFAULT_MACHINE, multiplyLatencyCycles: latency };
    const { fit, bestModel } = await measureChain({ machine, sizes: [100, 500, 1000] });
    expect(bestModel).toBe("n");
    expect(fit.a).toBeCloseTo(8 * latency, 1);
    expect(fit.b).toBeLessThan(1000);
  });

  test("a failed check or an endless job ends the measurement", async () => {
    await expect(measureChain({ sizes: [12, 13] })).rejects.toThrow(/n = 13: result failed.*unlucky/);
    await expect(measureChain({ sizes: [666], maxCycles: 100_000 })).rejects.toThrow(/n = 666.*--max-cycles/);
  });

  test("--compare gives the emulator's error at the file's sizes", async () => {
    const compare = [10_000, 20_000].map((n) => ({ n, cycles: 30 * n }));
    const { comparison } = await measureChain({ sizes: undefined, compare });
    // 24 cycles against 30.
    expect(comparison.points.map(({ error }) => error)).toEqual([expect.closeTo(-0.2), expect.closeTo(-0.2)]);
    expect(comparison.referenceFit.a).toBeCloseTo(30);
    await expect(measureChain({ compare })).rejects.toThrow(/none of the sizes/);
  });
});

test("the slowest job has company to its end", async () => {
  const program = loadShipped("image-filter");
  const slowest = async (otherSize) => {
    const timed = [600, ...Array(otherSize ? 6 : 0).fill(otherSize)].map((n, seed) => ({ program, n, seed }));
    return (await runSeries([{ machine: DEFAULT_MACHINE, engine: "detailed", maxCycles: 1e8, timed }]))[0].cycles;
  };
  const inCompany = await slowest(600);
  expect(inCompany).toBeGreaterThan(1.3 * (await slowest(0)));
  expect((await slowest(60)) / inCompany).toBeCloseTo(1, 1);
});

test("the fast engine, on one emulator for all sizes, counts each job by itself", async () => {
  const options = { ...SMALL, sizes: [100, 200, 300], maxCycles: 1_000_000 };
  const [detailed, fast] = await Promise.all(["detailed", "fast"].map((engine) => measureWcet({ ...options, engine })));
  for (const [index, { cycles, instructions }] of fast.points.entries()) {
    expect(Math.abs(cycles / detailed.points[index].cycles - 1)).toBeLessThan(0.1);
    expect(Math.abs(instructions / detailed.points[index].instructions - 1)).toBeLessThan(0.1);
  }
});

test("a point depends on the seed, but not on the other sizes or the host's threads", async () => {
  const cyclesAt40 = async (options) => {
    const { points } = await measureWcet({ ...SMALL, repeats: 3, ...options });
    return points.find(({ n }) => n === 40).cycles;
  };
  const cycles = await cyclesAt40({ sizes: [40] });
  expect(await cyclesAt40({ jobs: 2 })).toBe(cycles);
  expect(await cyclesAt40({ sizes: [40], seed: 2 })).not.toBe(cycles);
});

test.each([
  ["bubble-sort", "n2", [20, 80, 160, 240]],
  ["image-filter", "n", [100, 300, 600, 1000]],
  ["fft", "nlogn", [17, 65, 257, 513]],
])("%s is found to grow as %s", async (workload, model, sizes) => {
  expect((await measureWcet({ ...SMALL, workload, sizes, threads: 1 })).bestModel).toBe(model);
});

test("slower memory raises A, and a larger cache lowers it", async () => {
  const machine = { ...DEFAULT_MACHINE, dataCacheBytes: 2048 };
  const { sensitivity } = await measureWcet({ ...SMALL, machine, threads: 1, sizes: [20, 80], sensitivity: true });
  const change = (parameter, value) =>
    sensitivity.variations.find((each) => each.parameter === parameter && each.value === value).change;
  expect(change("memoryLatencyCycles", 4 * machine.memoryLatencyCycles)).toBeGreaterThan(0.1);
  expect(change("dataCacheBytes", 8192)).toBeLessThan(-0.1);
});

test("a target IPC takes the neighbours out of the spread", async () => {
  const { ipcControl } = await measureWcet({ ...SMALL, sizes: [60], ipcControl: true });
  const [equal, , held] = ipcControl.controls;
  expect(equal.neighbourSpread).toBeGreaterThan(0.5);
  expect(held.neighbourSpread).toBeLessThan(0.02);
});

test("rmtp wcet gives points, a bound on them and its ticks", () => {
  const { points, fit, tickCycles } = rmtpJson(["wcet", "--sizes", "50:150:50", "--repeats", "1", "--log", "2"]);
  expect(fit).toMatchObject({ log: "2", model: "nlogn" });
  expect(points.map(({ n }) => n)).toEqual([50, 100, 150]);
  for (const { n, cycles, instructions, ticks } of points) {
    const bound = fit.a * n * Math.log2(n) + fit.b;
    expect(cycles).toBeLessThanOrEqual(bound);
    expect(ticks).toBe(Math.ceil(bound / tickCycles));
    expect(instructions).toBeGreaterThan(n * Math.log2(n));
  }
});

test("rmtp wcet shows every study as text and as a page", () => {
  const out = scratchFolder();
  const board = join(out, "board.csv");
  writeFileSync(board, "n,cycles\n10,9000\n30,30000\n");
  const studies = ["--validate", "--sensitivity", "--ipc-control", "--compare", board];
  const { stdout, stderr } = rmtp(["wcet", "--repeats", "1", "--jobs", "1", "--out", out, ...studies]);
  expect(stderr).toContain("report.html");
  expect(stdout.match(/^== .* ==$/gm)).toHaveLength(6);
  expect(stdout).toContain("A measured bound is no proof");
  expect(stdout).not.toMatch(/NaN|undefined/);
});

test("rmtp wcet refuses what it cannot measure", () => {
  expectRefusal(["wcet", "filler"], /filler: runs until it is stopped/);
  expectRefusal(["wcet", "--threads", "8"], /--threads: 8 .* 1 to 7/);
  expectRefusal(["wcet", "--sizes", "1000000"], /n = 1000000.*too large/);
});

test("qsort of 1,000 of MiBench's words takes at most 1.5 times gcc's instructions", async (context) => {
  const input = needSharedData(context, "mibench/input_small.dat");
  const { points } = await measureWcet({ input, sizes: [1000], threads: 1 });
  expect(points[0].instructions).toBeLessThanOrEqual(1.5 * 1_041_386);
});
