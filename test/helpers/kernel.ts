import fc from "fast-check";
import { Acceptance } from "#runtime/scheduling/acceptance";
import { IdealEngine } from "#runtime/scheduling/ideal";
import { loadPolicy, POLICY_NAMES } from "#runtime/scheduling/policies";

const POLICIES = await Promise.all(POLICY_NAMES.map((name) => loadPolicy(name)));
export const ENGINES = Object.fromEntries(POLICIES.map((policy) => [policy.name, new IdealEngine(policy)]));
const ACCEPTANCES = Object.fromEntries(POLICIES.map((policy) => [policy.name, new Acceptance(policy, 1)]));

/** With ticks of one cycle, C(n) = n. */
const LINEAR = { model: "n", a: 1, b: 0, log: "e" };

export function lo(wcet, period, more = {}) {
  return { criticality: "lo", period, deadline: period, offset: 0, wcet, loLimit: 0, hiLimit: 0, inputs: [0], ...more };
}

/** A hi-task whose inputs are its jobs' lengths in ticks. */
export function hi(loLimit, hiLimit, period, inputs = [loLimit], more = {}) {
  return { ...lo(LINEAR, period), criticality: "hi", loLimit, hiLimit, inputs, ...more };
}

export function copies(count, task) {
  return new Array(count).fill(task);
}

export function countJobs(policy, workers, tasks, ticks, options = {}) {
  return ENGINES[policy].run({ workers, tasks }, { ticks, seed: 1, tickCycles: 1, ...options });
}

/** `schedule[t]` lists the tasks run in tick t, by rising index. */
export function traceOf(events) {
  const eventsOf = (kind) => events.filter((event) => event.kind === kind);
  const threads = eventsOf("slot").flatMap(({ tick, endTick, running }) => Array(endTick - tick).fill(running));
  const schedule = threads.map((running) => running.filter((task) => task >= 0).sort((a, b) => a - b));
  return { events, eventsOf, threads, schedule };
}

export function simulate(policy, workers, tasks, ticks) {
  const events = [];
  const counts = countJobs(policy, workers, tasks, ticks, { onEvent: (event) => events.push(event) });
  return { ...counts, ...traceOf(events) };
}

export function accepts(policy, workers, tasks) {
  return judge(policy, workers, tasks).accepted;
}

export function judge(policy, workers, tasks) {
  return ACCEPTANCES[policy].judge({
    workers,
    tasks: tasks.map((task, index) => ({ name: `T${index + 1}`, ...task })),
  });
}

export function divisors(number) {
  return Array.from({ length: number }, (_, index) => index + 1).filter((divisor) => number % divisor === 0);
}

/** Random [C, T] with each T dividing `hyperperiod`, whose weights add up to exactly slots / hyperperiod. */
export function fillLoad(random, slots, hyperperiod) {
  const periods = divisors(hyperperiod).slice(1);
  const mixes = [
    (period) => random.integer(1, period),
    (period) => random.integer(Math.ceil(period / 2), period),
    (period) => random.integer(1, Math.ceil(period / 3)),
    (period) => (random.integer(0, 1) ? Math.max(1, period - random.integer(1, 3)) : 1),
  ];
  const drawWcet = mixes[random.integer(0, mixes.length - 1)];
  const weights = [];
  for (let left = slots; left > 0; ) {
    const period = periods[random.integer(0, periods.length - 1)];
    const wcet = Math.min(drawWcet(period), Math.floor((left * period) / hyperperiod));
    if (wcet > 0) weights.push([wcet, period]);
    left -= (wcet * hyperperiod) / period;
  }
  return weights;
}

/** Checks `property(seed, workers, hyperperiod)`, always on the same cases. */
export function forRandomSystems(numRuns, property) {
  const hyperperiods = fc.constantFrom(12, 24, 30, 36, 60, 120, 180);
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 8 }), hyperperiods, property), { seed: 1, numRuns });
}
