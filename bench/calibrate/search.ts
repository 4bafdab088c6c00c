/** Looks for the machine that fits the measurements with the least departure from the start. */
import { sum } from "simple-statistics";
import { Random } from "../../support/random.js";
import type { Point, Space } from "./space.js";
import { type Observation, Surrogate } from "./surrogate.js";

/** Each figure is the logarithm of a measurement's cycles over those on the starting machine. */
export interface Oracle {
  /** What the board gave. */
  readonly target: readonly number[];
  /** From short runs. */
  estimate(points: readonly Point[]): Promise<number[][]>;
  /** From whole runs. */
  measure(point: Point): Promise<number[]>;
}

export interface Trial {
  readonly point: Point;
  readonly slowdowns: readonly number[];
}

const ROUNDS = 22;
const ROUNDS_BETWEEN_WHOLE_RUNS = 5;
/** An error of this size in one measurement weighs as much as one unit of departure. */
const TOLERANCE = 0.007;
/** The search ends early once no measurement is further off than this. */
const EXACT_ERROR = 0.002;
/** For each machine of a round: by what share of its variance a guess may miss. The daring ones look further afield. */
const DARINGS = [0, 0, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32];
/** Each machine to try is sought from one of so many best ones. */
const LEADERS = 24;
const ANNEALING = { steps: 3000, lastHeat: 0.3, pairedMoves: 0.5 } as const;

/** At most, besides the ends of the ranges. */
export const SEARCHED_MACHINES = ROUNDS * DARINGS.length;

/** The machines that have been tried, and how well each fits. */
class Trials {
  readonly all: Trial[];
  readonly keys: Set<string>;
  /** What short runs should give, if they differ from whole ones as they do on the best machine so far. */
  target: readonly number[];

  constructor(
    private readonly space: Space,
    private readonly oracle: Oracle,
  ) {
    this.all = [{ point: space.home, slowdowns: oracle.target.map(() => 0) }];
    this.keys = new Set([space.home.join()]);
    this.target = oracle.target;
  }

  /** Lower is better. */
  scoreOf({ point, slowdowns }: Trial): number {
    const misfit = sum(slowdowns.map((slowdown, at) => ((slowdown - this.target[at]) / TOLERANCE) ** 2));
    return misfit + this.space.departure(point);
  }

  /** The best first. */
  get ranked(): Trial[] {
    return this.all.toSorted((first, second) => this.scoreOf(first) - this.scoreOf(second));
  }

  get isExact(): boolean {
    return this.ranked[0].slowdowns.every((slowdown, at) => Math.abs(slowdown - this.target[at]) < EXACT_ERROR);
  }

  async add(points: readonly Point[]): Promise<Trial[]> {
    const trials = (await this.oracle.estimate(points)).map((slowdowns, at) => ({ point: points[at], slowdowns }));
    this.all.push(...trials);
    for (const point of points) this.keys.add(point.join());
    return trials;
  }

  async correctTarget(): Promise<void> {
    const [{ point, slowdowns }] = this.ranked;
    const whole = await this.oracle.measure(point);
    this.target = this.oracle.target.map((wanted, at) => wanted - whole[at] + slowdowns[at]);
  }
}

function observations(trials: readonly Trial[], measurement: number): Observation[] {
  return trials.map(({ point, slowdowns }) => ({ point, slowdown: slowdowns[measurement] }));
}

/** The machines of one round. There is a surrogate for each measurement. */
function propose(space: Space, trials: Trials, surrogates: readonly Surrogate[], random: Random): Point[] {
  for (const [at, surrogate] of surrogates.entries()) surrogate.learn(observations(trials.all, at));
  const leaders = trials.ranked.slice(0, LEADERS);
  const taken = new Set(trials.keys);
  return DARINGS.map((daring, place) => {
    const guessScore = (point: Point): number =>
      surrogates.reduce((score, surrogate, at) => {
        const miss = surrogate.slowdownAt(point) - trials.target[at];
        return score + miss ** 2 / (TOLERANCE ** 2 + daring * surrogate.variance);
      }, space.departure(point));
    // The first stays near the best machine.
    const start = leaders[place === 0 ? 0 : random.integer(0, leaders.length - 1)];
    const heat = place === 0 ? 1 + 0.03 * trials.scoreOf(start) : 10 + 0.2 * guessScore(start.point);
    const point = anneal(space, start.point, heat, guessScore, taken, random);
    taken.add(point.join());
    return point;
  });
}

/** Gives the best machine, and the trials at the ends of each range, which show what each parameter does. */
export async function search(space: Space, oracle: Oracle, seed: number): Promise<{ best: Point; ends: Trial[] }> {
  const trials = new Trials(space, oracle);
  const ends = await trials.add(space.ends());
  const surrogates = oracle.target.map((_, at) => new Surrogate(space, observations(ends, at)));
  const random = new Random(seed);
  for (let round = 1; round <= ROUNDS; round++) {
    await trials.add(propose(space, trials, surrogates, random));
    if (round % ROUNDS_BETWEEN_WHOLE_RUNS === 0 || trials.isExact) await trials.correctTarget();
    if (trials.isExact) break;
  }
  // Changes that the measurements do not need have come along by chance.
  for (const [axis, home] of space.home.entries()) {
    const plainer = trials.ranked[0].point.with(axis, home);
    if (!trials.keys.has(plainer.join()) && space.isPossible(plainer)) await trials.add([plainer]);
  }
  return { best: trials.ranked[0].point, ends };
}

/** Simulated annealing on the guessed score. Gives the best machine on its way that has not been tried. */
function anneal(
  space: Space,
  start: Point,
  firstHeat: number,
  scoreOf: (point: Point) => number,
  tried: ReadonlySet<string>,
  random: Random,
): Point {
  const move = (point: Point): Point => {
    const axis = random.integer(0, point.length - 1);
    const { values, home } = space.axes[axis];
    const step = Math.max(0, Math.min(values.length - 1, point[axis] + 2 * random.integer(0, 1) - 1));
    return point.with(axis, [step, step, home, random.integer(0, values.length - 1)][random.integer(0, 3)]);
  };
  let current = { point: start, score: scoreOf(start) };
  let best = { point: start, score: Number.POSITIVE_INFINITY };
  for (let step = 0; step < ANNEALING.steps; step++) {
    let point = move(current.point);
    // Parameters make up for each other, so the way to a better machine often needs two changes at once.
    if (random.fraction() < ANNEALING.pairedMoves) point = move(point);
    if (point.every((index, axis) => index === current.point[axis])) continue;
    const next = { point, score: scoreOf(point) };
    if (next.score < best.score && !tried.has(point.join()) && space.isPossible(point)) best = next;
    const heat = firstHeat * (ANNEALING.lastHeat / firstHeat) ** (step / ANNEALING.steps);
    if (random.fraction() < Math.exp((current.score - next.score) / heat)) current = next;
  }
  return best.point;
}
