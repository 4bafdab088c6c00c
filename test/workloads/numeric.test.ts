import fc from "fast-check";
import { expect, test } from "vitest";
import { nativeWorkload } from "./native";

const NAMES = ["qsort-large", "bubble-sort", "image-filter", "shortest-paths", "fft", "quicksort-adversary"];
const workloads = Object.fromEntries(NAMES.map((name) => [name, nativeWorkload(name)]));

const listOf = (item) => fc.array(item, { minLength: 1, maxLength: 150, size: "max" });
const forAll = (input, check) => fc.assert(fc.property(input, check), { seed: 1, numRuns: 40 });
const outputOf = (name, entries, View) => {
  const { output } = workloads[name]({ n: entries.length, items: entries.flat(2) });
  return [...new View(new Uint8Array(output).buffer)];
};

test("qsort-large orders points by distance", () => {
  forAll(listOf(fc.tuple(fc.integer(), fc.integer(), fc.integer())), (points) => {
    const distances = outputOf("qsort-large", points, Float64Array).filter((_, index) => index % 3 === 2);
    expect(distances).toEqual(points.map(([x, y, z]) => Math.sqrt(x * x + y * y + z * z)).sort((a, b) => a - b));
  });
});

test("bubble-sort sorts", () => {
  forAll(listOf(fc.integer()), (values) => {
    expect(outputOf("bubble-sort", values, Int32Array)).toEqual(values.toSorted((a, b) => a - b));
  });
});

test("image-filter takes the median of each neighbourhood", () => {
  const offsets = [-33, -32, -31, -1, 0, 1, 31, 32, 33];
  forAll(listOf(fc.nat(255)), (pixels) => {
    const medians = pixels.map((_, at) => offsets.map((offset) => pixels[at + offset] ?? 0).sort((a, b) => a - b)[4]);
    expect(outputOf("image-filter", pixels, Uint8Array)).toEqual(medians);
  });
});

test("shortest-paths agrees with Bellman and Ford", () => {
  const links = fc.array(fc.tuple(fc.nat(200), fc.nat(999)), { minLength: 6, maxLength: 6 });
  forAll(listOf(links), (nodes) => {
    const distances = nodes.map((_, node) => (node === 0 ? 0 : 2 ** 32 - 1));
    for (const _round of nodes) {
      for (const [node, nodeLinks] of nodes.entries()) {
        for (const [target, cost] of nodeLinks) {
          distances[target % nodes.length] = Math.min(distances[target % nodes.length], distances[node] + 1 + cost);
        }
      }
    }
    expect(outputOf("shortest-paths", nodes, Uint32Array)).toEqual(distances);
  });
});

test("fft agrees with the sum that defines it", () => {
  forAll(listOf(fc.integer({ min: -4096, max: 4096 })), (samples) => {
    const points = 2 ** Math.ceil(Math.log2(samples.length));
    const sum = (wave, bin) => samples.reduce((total, x, t) => total + x * wave((-2 * Math.PI * bin * t) / points), 0);
    const expected = Array.from({ length: points }, (_, bin) => [sum(Math.cos, bin), sum(Math.sin, bin)]).flat();
    expect(outputOf("fft", samples, Float64Array)).toEqual(expected.map((value) => expect.closeTo(value, 5)));
  });
});

test.each(NAMES)("%s passes its check at any size, and fails it if the job is left out", (name) => {
  for (const n of [0, 1, 2, 7, 8, 41, 3000]) workloads[name]({ n });
  expect(workloads[name]({ n: 100 }).result).toBe(nativeWorkload(name)({ n: 100 }).result);
  expect(() => workloads[name]({ n: 2 ** 31 - 1 })).toThrow("n is too large");
  // The adversary's items are in order before it has fixed any rank.
  if (name !== "quicksort-adversary") expect(() => workloads[name]({ n: 90, seed: 2, meddle: () => {} })).toThrow();
});
