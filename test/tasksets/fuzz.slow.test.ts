import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { IdealEngine } from "#runtime/scheduling/ideal";
import { loadPolicy } from "#runtime/scheduling/policies";
import { packagePath } from "#support/package-path";
import { parseTaskSet } from "#tasksets/read";
import { LIMITS } from "#tasksets/task-set";
import { wcetTicks } from "#tasksets/wcet-function";
import { simsoXml } from "./reading";

const TICK_CYCLES = 250_000;
const example = (name) => [name, readFileSync(packagePath(`examples/tasksets/${name}`), "latin1")];
const SAMPLES = [
  ...["sort-and-log.json", "sensors.yaml", "milliseconds.csv"].map(example),
  ["a.csv", 'sep=;\nTitle\nName;C;T;Type\n"a";0,5;2;periodic\nb;1;1.000;n/a\n'],
  ["a.xml", simsoXml(['name="a" period="9" deadline="7.7" WCET="5" activationDate="1"', 'period="4" WCET="0.5"'])],
];
const NUMBERS = "0 -1 1e-320 1e-9 0.0001 1000000 1000000000 4294967297 1e308 1e999 .inf .nan null [] {}".split(" ");
const TOKENS = [
  ..."\"'\\,;:\t\n\r\0\xff\x85<>&*#?![]{}-",
  "__proto__",
  "constructor",
  "<<: ",
  "&#0;",
  "*sensor",
  "<!--",
  "!!set ",
];

const replaceNumber = fc.tuple(fc.nat(), fc.constantFrom(...NUMBERS)).map(([choice, number]) => (text) => {
  const found = [...text.matchAll(/[\d.]+/g)];
  const { index, 0: old } = found[choice % found.length] ?? { index: 0, 0: "" };
  return text.slice(0, index) + number + text.slice(index + old.length);
});
const splice = fc
  .tuple(fc.nat(), fc.constantFrom(0, 0, 1, 5, 30, 10_000), fc.constantFrom("", ...TOKENS))
  .map(([place, removed, token]) => (text) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + token + text.slice(at + removed);
  });

/** Only SimSo has tasks that take no time. */
function expectSound({ format, taskSet: { tasks } }) {
  const least = format === "simso" ? 0 : 1;
  for (const { wcet, loLimit, hiLimit, deadline, period, offset } of tasks) {
    const chain = [least, ...[loLimit, hiLimit].map((n) => wcetTicks(wcet, n, TICK_CYCLES)), deadline, LIMITS.ticks];
    expect(chain).toEqual(chain.toSorted((a, b) => a - b));
    expect(period).toBeLessThanOrEqual(LIMITS.ticks);
    expect([...chain, period, offset].every(Number.isInteger)).toBe(true);
  }
}

// FUZZ_RUNS and FUZZ_SEED give a longer or another run.
test.for(SAMPLES)("a damaged %s runs, or is refused in one line", async ([name, sample]) => {
  const engine = new IdealEngine(await loadPolicy("edf"));
  const outcomes = new Set();
  const property = async (edits) => {
    const bytes = Buffer.from(
      edits.reduce((text, edit) => edit(text), sample),
      "latin1",
    );
    const outcome = await parseTaskSet(bytes, name).catch((error) => error);
    outcomes.add(outcome instanceof Error);
    if (outcome instanceof Error) {
      expect(`${outcome.name} ${outcome.message}`).toMatch(new RegExp(`^InputError ${name}: \\P{Cc}+; \\P{Cc}+$`, "u"));
    } else {
      expectSound(outcome);
      engine.run(outcome.taskSet, { ticks: 20, seed: 1, tickCycles: TICK_CYCLES });
    }
  };
  const edits = fc.array(fc.oneof(replaceNumber, splice), { minLength: 1, maxLength: 3 });
  const { FUZZ_RUNS = 400, FUZZ_SEED = 1 } = process.env;
  await fc.assert(fc.asyncProperty(edits, property), { numRuns: Number(FUZZ_RUNS), seed: Number(FUZZ_SEED) });
  expect(outcomes.size, "some files are read, and some refused").toBe(2);
});
