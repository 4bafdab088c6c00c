import fc from "fast-check";
import { expect, test } from "vitest";
import { nativeWorkload } from "./native";

const qsort = nativeWorkload("qsort");

test("qsort agrees with JavaScript's sort, job after job in one memory", () => {
  const words = fc.array(fc.stringMatching(/^[a-cA]{1,4}$/), { minLength: 1, maxLength: 300, size: "max" });
  fc.assert(
    fc.property(words, (items) => {
      const { output } = qsort({ n: items.length, items });
      expect(output.toString().trimEnd().split("\n")).toEqual(items.toSorted().reverse());
    }),
    { seed: 1 },
  );
});

test("the seed alone decides the input", () => {
  const first = qsort({ n: 1000, seed: 1 }).result;
  expect(qsort({ n: 1000, seed: 2 }).result).not.toBe(first);
  expect(qsort({ n: 0 }).result).toBe(0);
  expect(qsort({ n: 1000, seed: 1 }).result).toBe(first);
});

test("seeded words have the lengths and the repetition of MiBench's file", () => {
  const words = [];
  const readRecords = (run, memory) => {
    const start = (memory().findLastIndex((byte) => byte !== 0) & ~127) - 999 * 128;
    for (let at = start; words.length < 1000; at += 128) {
      words.push(memory().toString("latin1", at, memory().indexOf(0, at)));
    }
    run();
  };
  nativeWorkload("qsort")({ n: 1000, meddle: readRecords });
  // Counted in input_small.dat: distinct words among the first n, and the mean length.
  for (const [n, distinct] of Object.entries({ 100: 77, 200: 140, 500: 279, 1000: 345 })) {
    expect(Math.abs(new Set(words.slice(0, Number(n))).size / distinct - 1)).toBeLessThan(0.15);
  }
  expect(words.join("").length / 1000).toBeCloseTo(4.35, 0);
});

test("the self-check sees a job that did not run, and a changed record", () => {
  expect(() => qsort({ n: 50, meddle: () => {} })).toThrow("out of order");
  const changeWord = (run, memory) => {
    run();
    memory().write("zzy", memory().indexOf("zzz\0"));
  };
  expect(() => qsort({ n: 3, items: ["b", "zzz", "a"], meddle: changeWord })).toThrow("lost or changed");
});

test("what does not fit is refused", () => {
  expect(() => qsort({ n: 2 ** 30 })).toThrow("n is too large");
  expect(() => qsort({ n: 3, items: ["a", "b"] })).toThrow("too few items");
  expect(() => qsort({ n: 1, items: ["a".repeat(128)] })).toThrow("too long");
});
