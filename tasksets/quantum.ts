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

/** More work and less time: the WCET rounds up, all else down. */
export function toTicks(field: string, time: number, quantum: number): number {
  return (field === "wcet" ? Math.ceil : Math.floor)(snap(time / quantum));
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The longest tick, up to one unit, that makes every time whole; failing that, a fine power of ten. */
export function chooseQuantum(tasks: readonly TaskEntry[]): number {
  const wcets = tasks.flatMap(({ wcet }) => (typeof wcet === "number" ? [wcet] : []));
  const times = [...wcets, ...tasks.flatMap(({ period, deadline, offset }) => [period, deadline ?? period, offset])];
  const withinLimit = Math.ceil(Math.log10(Math.max(...times) / LIMITS.ticks));
  const wanted = Math.min(FINE_EXPONENT, Math.floor(Math.log10(Math.min(...wcets))) - WCET_DIGITS);
  const finest = Math.max(withinLimit, wanted, -Math.log10(LIMITS.ticks));
  for (let exponent = Math.max(0, finest); exponent >= finest; exponent--) {
    const ticks = times.map((time) => snap(time / 10 ** exponent));
    if (!ticks.every(Number.isInteger)) continue;
    return snap(10 ** exponent * ticks.reduce(greatestCommonDivisor, 10 ** Math.max(0, -exponent)));
  }
  return snap(10 ** finest);
}
