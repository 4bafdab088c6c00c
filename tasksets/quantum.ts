/** From a file's times to whole ticks. The quantum is the length of a tick in the file's unit. */
import type { TaskEntry } from "./schema.js";
import { LIMITS } from "./task-set.js";

/** Any set may have a tick of 10 to this power, if that makes its times exact. */
const FINE_EXPONENT = -3;
/** Where no tick is exact, the shortest WCET gets 10 to this power of ticks, so that rounding adds under 1%. */
const WCET_DIGITS = 2;

/** Removes the error of binary fractions: 0.3 / 0.1 is 3. */
export function snap(value: number): number {
  return Number(value.toPrecision(14));
}

export type TimeField = "period" | "deadline" | "offset" | "wcet" | "wcetHi" | "jitter" | "releases" | "inputs";

const ROUNDED_UP: readonly TimeField[] = ["wcet", "wcetHi", "jitter", "inputs"];

/** Rounds to the safe side: more work, and less time for it. */
export function toTicks(field: TimeField, time: number, quantum: number): number {
  const ticks = snap(time / quantum);
  return ROUNDED_UP.includes(field) ? Math.ceil(ticks) : Math.floor(ticks);
}

function fixedWcets(tasks: readonly TaskEntry[]): number[] {
  return tasks.flatMap(({ wcet }) => (typeof wcet === "number" && wcet > 0 ? wcet : []));
}

/** The times that the kernel holds, which are limited. */
function spansOf(tasks: readonly TaskEntry[]): number[] {
  const spans = tasks.flatMap(({ period, deadline, offset, jitter, wcetHi }) => [
    period,
    deadline,
    offset,
    jitter,
    wcetHi,
  ]);
  return [...fixedWcets(tasks), ...spans.filter((span) => span !== undefined)];
}

/** The power of ten of the finest tick that keeps every time within the limit. */
function finestExponent(tasks: readonly TaskEntry[]): number {
  const longest = Math.max(1, ...spansOf(tasks));
  return Math.ceil(Math.log10(longest / LIMITS.ticks));
}

export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The longest tick, up to one unit, that makes every time whole; failing that, a fine power of ten. */
export function chooseQuantum(tasks: readonly TaskEntry[]): number {
  const lists = tasks.flatMap(({ releases = [], wcetHi, inputs }) =>
    releases.concat(wcetHi && Array.isArray(inputs) ? inputs : []),
  );
  const times = spansOf(tasks).concat(lists);
  const shortestWcet = Math.min(...fixedWcets(tasks));
  const wanted = Math.min(FINE_EXPONENT, Math.floor(Math.log10(shortestWcet)) - WCET_DIGITS);
  const finest = Math.max(finestExponent(tasks), wanted);
  for (let exponent = Math.max(0, finest); exponent >= finest; exponent--) {
    const ticks = times.map((time) => snap(time / 10 ** exponent));
    if (!ticks.every(Number.isInteger)) continue;
    // One unit is among the numbers, so that the tick divides it too.
    const ticksOfAUnit = 10 ** Math.max(0, -exponent);
    return snap(10 ** exponent * ticks.reduce(greatestCommonDivisor, ticksOfAUnit));
  }
  return snap(10 ** finest);
}

/** The ticks to try, ever finer, if rounding to `quantum` changes a verdict. */
export function finerQuanta(tasks: readonly TaskEntry[], quantum: number): number[] {
  const chosen = chooseQuantum(tasks);
  const finest = finestExponent(tasks);
  const quanta = [chosen];
  for (let exponent = Math.ceil(Math.log10(chosen)) - 1; exponent >= finest; exponent--) {
    quanta.push(snap(10 ** exponent));
  }
  return quanta.filter((finer) => finer < quantum);
}
