import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLines } from "#bench/hil/lines";
import { parseJsonLine, toCommand } from "#bench/hil/protocol";
import { Sha256 } from "#bench/hil/sha256";
import { SteeredRun } from "#bench/hil/steered-run";
import { startRun } from "#bench/hil/stepped-run";
import { InputError } from "#emulator/input-error";
import { loadSystem } from "#runtime/runs/system";
import { Series } from "#runtime/signals/series";
import { advance, HELLO, input, TASKS } from "./plants";

const FUZZ = { seed: 1, numRuns: Number(process.env.RMTP_FUZZ_RUNS ?? 1000) };
const COMMANDS = [
  HELLO,
  input(3, "a b c", { job: 0 }),
  { type: "burst", task: "sort", n: 40, jobs: 2 },
  { type: "stall", worker: 1, ticks: 1 },
  { type: "sample", signal: "x", value: 0.5 },
  { type: "write", signals: { x: 1 } },
  advance(),
];

async function linesOf(chunks) {
  const lines = [];
  for await (const { text } of readLines(chunks, "plant", 1000)) lines.push(text);
  return lines;
}

test("lines are the same however the bytes are split", async () => {
  const bytes = Buffer.from('\uFEFF{"a":"é€"}\r\n\n  \n{"b":1}\nlast');
  for (let size = 1; size < bytes.length; size++) {
    const chunks = Array.from({ length: bytes.length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
    expect(await linesOf(chunks)).toEqual(['{"a":"é€"}', '{"b":1}', "last"]);
  }
});

test("a damaged line is obeyed, or refused in one line that gives its place", async () => {
  const run = await SteeredRun.start(await loadSystem(TASKS, {}), { engine: "fast", ticks: 1000, seed: 1 });
  run.obey(toCommand(HELLO, ""), "");
  const command = fc.constantFrom(...COMMANDS);
  const key = fc.oneof(fc.constantFrom(...COMMANDS.flatMap(Object.keys), "__proto__", "constructor"), fc.string());
  const value = fc.oneof(fc.nat(50), fc.jsonValue(), fc.constantFrom("constructor", "log", "a\nb", 1e300, -0));
  const withField = fc
    .tuple(command, key, value)
    .map(([base, name, field]) => Buffer.from(JSON.stringify({ ...base, [name]: field })));
  const withNumber = fc
    .tuple(command, fc.integer({ min: -1, max: 50 }))
    .map(([base, number]) => Buffer.from(JSON.stringify(base).replace(/\d+/, `${number}`)));
  const withBytes = fc.tuple(command, fc.nat(60), fc.uint8Array({ maxLength: 4 })).map(([base, at, bytes]) => {
    const line = Buffer.from(JSON.stringify(base));
    return Buffer.concat([line.subarray(0, at), bytes, line.subarray(at + 1)]);
  });
  let [obeyed, refused] = [0, 0];
  const property = fc.asyncProperty(fc.oneof(withNumber, withField, withBytes), async (bytes) => {
    try {
      for (const line of await linesOf([bytes, Buffer.from("\n")]))
        run.obey(toCommand(parseJsonLine(line, "plant: line 1"), "plant: line 1"), "plant: line 1");
      if (++obeyed % 25 === 0 && !run.isOver) run.step();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^plant: line \d: [^\n]+; [^\n]+$/);
      refused++;
    }
  });
  await fc.assert(property, FUZZ);
  expect(Math.min(obeyed, refused)).toBeGreaterThan(50);
});

test("signals keep their peaks and their rms in bounded memory", () => {
  const series = new Series({ tick: 0, value: 3 });
  for (let tick = 1; tick < 100_000; tick++) series.add({ tick, value: tick === 54_321 ? -1000 : 3 });
  const { rms, min, max, points } = series.summarize("x", 100_000);
  expect(rms).toBeCloseTo(Math.sqrt((99_999 * 9 + 1e6) / 100_000), 9);
  expect([min, max]).toEqual([-1000, 3]);
  expect(points).toContainEqual({ tick: 54_321, value: -1000 });
  expect(points.length).toBeLessThanOrEqual(1000);
});

test("the rms over time holds each value until the next, and a plant's own names are limited", async () => {
  const run = await startRun(TASKS);
  run.write({ x: 10 });
  await run.step();
  run.write({ x: 0 });
  await run.step(3);
  expect(run.result().signals).toMatchObject([{ rms: Math.sqrt(50), timeRms: 5, last: 0 }]);
  expect(() => run.write({ ...Array(256).fill(0) })).toThrow(/limit of 256 names/);
});

test("the digest is SHA-256, at every length", () => {
  const [ours, nodes] = [new Sha256(), createHash("sha256")];
  for (let index = 0; index < 200; index++) {
    expect(ours.hex()).toBe(nodes.copy().digest("hex"));
    for (const hash of [ours, nodes]) hash.update(index < 150 ? "a" : "é€".repeat(index));
  }
});
