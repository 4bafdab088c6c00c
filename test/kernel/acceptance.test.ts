import { expect, test } from "vitest";
import { Random } from "#support/random";
import { accepts, copies, countJobs, fillLoad, forRandomSystems, hi, lo } from "../helpers/kernel";

function fitsExactly(workers, tasks) {
  const add = ([top, bottom], { wcet, period }) => [
    top * BigInt(period) + BigInt(wcet) * bottom,
    bottom * BigInt(period),
  ];
  const [top, bottom] = tasks.reduce(add, [0n, 1n]);
  return top <= BigInt(workers) * bottom;
}

function inverse(value, modulus) {
  let [result, base] = [1n, value % modulus];
  for (let power = modulus - 2n; power > 0n; power >>= 1n, base = (base * base) % modulus) {
    if (power & 1n) result = (result * base) % modulus;
  }
  return result;
}

test("accepts exactly full load, and not a billionth more", () => {
  forRandomSystems(200, (seed, workers, hyperperiod) => {
    const tasks = fillLoad(new Random(seed), workers * hyperperiod, hyperperiod).map(([c, t]) => lo(c, t));
    expect(accepts("dmc", workers, tasks)).toBe(true);
    expect(accepts("dmc", workers, [...tasks, lo(1, 1_000_000_000)])).toBe(false);
  });
});

test.each([1n, -1n])("tells a whole number from a load that is %i / 10^45 away", (sign) => {
  const primes = [999_999_937n, 999_999_929n, 999_999_893n, 999_999_883n, 999_999_797n];
  const product = primes.reduce((a, b) => a * b);
  const tasks = primes.map((prime) =>
    lo(Number((prime + sign * inverse(product / prime, prime)) % prime), Number(prime)),
  );
  const workers = Math.round(tasks.reduce((sum, { wcet, period }) => sum + wcet / period, 0));
  expect(fitsExactly(workers, tasks)).toBe(sign < 0n);
  expect(accepts("pd2", workers, tasks)).toBe(sign < 0n);
});

test("finds a tie among hundreds of unrelated periods", () => {
  const random = new Random(2);
  const tasks = Array.from({ length: 200 }, () => random.integer(2, 1_000_000_000)).flatMap((period) => {
    const part = random.integer(1, period - 1);
    return [lo(part, period), lo(period - part, period)];
  });
  expect(accepts("pd2", 200, tasks)).toBe(true);
  expect(accepts("pd2", 199, tasks)).toBe(false);
});

test("weighs a task by its deadline", () => {
  expect(accepts("dmc", 1, copies(2, lo(2, 10, { deadline: 4 })))).toBe(true);
  expect(accepts("dmc", 1, copies(2, lo(2, 10, { deadline: 3 })))).toBe(false);
});

test("guarded also needs room for all hi-tasks at their largest", () => {
  expect(accepts("guarded", 1, [hi(1, 2, 4), hi(1, 2, 4), lo(1, 2)])).toBe(true);
  expect(accepts("guarded", 1, [hi(1, 2, 4), hi(1, 3, 4), lo(1, 2)])).toBe(false);
  expect(accepts("dmc", 1, [hi(1, 2, 4), hi(1, 3, 4), lo(1, 2)])).toBe(true);
});

test("edf accepts up to m - (m - 1) times the largest density", () => {
  expect(accepts("edf", 3, copies(4, lo(1, 2)))).toBe(true);
  expect(accepts("edf", 3, [...copies(4, lo(1, 2)), lo(1, 1000)])).toBe(false);
});

test("a set that edf-vd accepts misses nothing, whenever its jobs overrun", () => {
  const random = new Random(3);
  let needVirtualDeadlines = 0;
  for (let set = 0; set < 1500; set++) {
    const workers = random.integer(1, 3);
    const inputs = () => Array.from({ length: 5 }, () => random.integer(0, 1) * 20);
    const tasks = Array.from({ length: workers }, () => [
      hi(random.integer(1, 2), random.integer(6, 20), random.integer(20, 40), inputs()),
      lo(random.integer(2, 8), random.integer(9, 20)),
    ]).flat();
    if (!accepts("edf-vd", workers, tasks)) continue;
    const counts = countJobs("edf-vd", workers, tasks, 400);
    expect(counts.hi.missed + counts.lo.missed).toBe(0);
    needVirtualDeadlines += Number(countJobs("edf", workers, tasks, 400).hi.missed > 0);
  }
  expect(needVirtualDeadlines).toBeGreaterThan(10);
});

test("a set that is not accepted runs all the same", () => {
  expect(countJobs("dmc", 1, copies(3, lo(1, 2)), 10)).toMatchObject({
    accepted: false,
    lo: { released: 15, finished: 10, missed: 5, dropped: 0 },
  });
});

// Up to some size of the common multiple the estimate's error is too small to hide anything but a tie.
test.each([
  [1009n, 1013n],
  [32_749n, 32_771n],
  [65_519n, 65_521n],
  [262_139n, 262_147n],
  [1_048_573n, 1_048_583n],
  [16_777_213n, 16_777_259n],
])("tells full load from the nearest others with periods of %i and %i", (first, second) => {
  const task = (wcet, period) => lo(Number(wcet), Number(period));
  for (const sign of [1n, -1n]) {
    const part = (period, other) => task((period + sign * inverse(other, period)) % period, period);
    const tasks = [part(first, second), part(second, first)];
    expect(fitsExactly(1, tasks)).toBe(sign < 0n);
    expect(accepts("pd2", 1, tasks)).toBe(sign < 0n);
  }
  const tie = [first, second].flatMap((period) => [task(1n, period), task(period - 1n, period)]);
  expect(accepts("pd2", 2, tie)).toBe(true);
});
