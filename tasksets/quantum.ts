/** From a file's times to whole ticks. The quantum is the length of a tick in the file's unit. */
import type { TaskEntry } from "./schema.js";
import { LIMITS } from "./task-set.js";

/** Every set may have a tick this fine, if that makes its times exact. */
const FINE_EXPONENT = -3;
/** Where no tick is exact, the shortest WCET gets 10 to this power of ticks, so that rounding adds under 1%. */
const WCET_DIGITS = 2;

/** Removes the error of binary fractions: 0.3 / 0.1 is 3. */
export function snap(value: number): number {
  return Number(value.toPrecision(14));
}

export type TimeField = "period" | "deadline" | "offset" | "wcet" | "wcetHi" | "jitter" | "releases" | "inputs";

/** More work and less time: lengths of jobs and jitter round up, all else down. */
export function toTicks(field: TimeField, time: number, quantum: number): number {
  return (["wcet", "wcetHi", "jitter", "inputs"].includes(field) ? Math.ceil : Math.floor)(snap(time / quantum));
}

function wcetsOf(tasks: readonly TaskEntry[]): number[] {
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
  return [...wcetsOf(tasks), ...spans.filter((span) => span !== undefined)];
}

/** The power of ten of the finest tick that keeps every time within the limit. */
function finestExponent(tasks: readonly TaskEntry[]): number {
  return Math.max(Math.ceil(Math.log10(Math.max(...spansOf(tasks)) / LIMITS.ticks)), -Math.log10(LIMITS.ticks));
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The longest tick, up to one unit, that makes every time whole; failing that, a fine power of ten. */
export function chooseQuantum(tasks: readonly TaskEntry[]): number {
  const lists = tasks.flatMap(({ releases = [], wcetHi, inputs }) =>
    releases.concat(wcetHi && Array.isArray(inputs) ? inputs : []),
  );
  const times = spansOf(tasks).concat(lists);
  const wanted = Math.min(FINE_EXPONENT, Math.floor(Math.log10(Math.min(...wcetsOf(tasks)))) - WCET_DIGITS);
  const finest = Math.max(finestExponent(tasks), wanted);
  for (let exponent = Math.max(0, finest); exponent >= finest; exponent--) {
    const ticks = times.map((time) => snap(time / 10 ** exponent));
    if (!ticks.every(Number.isInteger)) continue;
    return snap(10 ** exponent * ticks.reduce(greatestCommonDivisor, 10 ** Math.max(0, -exponent)));
  }
  return snap(10 ** finest);
}

/** The ticks to try, ever finer, if rounding to `quantum` changes a verdict. */
export function finerQuanta(tasks: readonly TaskEntry[], quantum: number): number[] {
  const chosen = chooseQuantum(tasks);
  const quanta = [chosen];
  for (let exponent = Math.ceil(Math.log10(chosen)) - 1; exponent >= finestExponent(tasks); exponent--) {
    quanta.push(snap(10 ** exponent));
  }
  return quanta.filter((finer) => finer < quantum);
}
