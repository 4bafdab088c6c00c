import { fileURLToPath } from "node:url";
import { DEFAULT_MACHINE } from "#emulator/machine";

/** Short ticks, so that many of them take little time. */
export const SHORT_TICKS = { ...DEFAULT_MACHINE, tickCycles: 5000 };

export const MOODY = fileURLToPath(new URL("fixtures/moody.ts", import.meta.url));

/** What fixtures/moody.ts gives for a job that runs to its end. */
export function moodyResult(n) {
  let state = 0;
  for (let round = 0; round < n * 1000; round++) state = (Math.imul(state, 3) + round) | 0;
  return state;
}

/**
 * One worker. The first job of "burst" needs 4 ticks for its usual 2, which with the 4 of "log" no longer fit
 * in 6, so FIND_DROP drops that job of "log". The second jobs fit.
 */
export function overrunSet(hiName = "burst", loName = "log") {
  const wcet = { model: "n", a: 250_000, b: 0 };
  return {
    workers: 1,
    tasks: [
      { name: hiName, criticality: "hi", period: 6, wcet, loLimit: 2, hiLimit: 4, inputs: [4, 2] },
      { name: loName, criticality: "lo", period: 6, wcet: 4 },
    ],
  };
}
