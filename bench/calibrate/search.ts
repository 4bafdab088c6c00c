/** Looks for the machine that fits the measurements with the least departure from the start. */
import { Random } from "../../support/random.js";
import type { Point, Space } from "./space.js";
import { Surrogate } from "./surrogate.js";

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

export const SEARCH = { rounds: 16, machinesInRound: 4, roundsBetweenWholeRuns: 5 } as const;
/** An error of this size in one measurement weighs as much as one unit of departure. */
const TOLERANCE = 0.01;
const ANNEALING = { steps: 1500, lastHeat: 0.3, pairedMoves: 0.5 } as const;

/** Gives the best machine, and the trials at the ends of each range, which show what each parameter does. */
export async function search(space: Space, oracle: Oracle, seed: number): Promise<{ best: Point; ends: Trial[] }> {
  const tryOut = async (points: readonly Point[]): Promise<Trial[]> =>
    (await oracle.estimate(points)).map((slowdowns, at) => ({ point: points[at], slowdowns }));
  const column = (some: readonly Trial[], at: number): { point: Point; slowdown: number }[] =>
    some.map(({ point, slowdowns }) => ({ point, slowdown: slowdowns[at] }));

  const ends = await tryOut(space.ends().map(({ point }) => point));
  const trials = [{ point: space.home, slowdowns: oracle.target.map(() => 0) }, ...ends];
  const surrogates = oracle.target.map((_, at) => new Surrogate(space, column(ends, at)));
  // What short runs should give, if they differ from whole ones as they do on the best machine so far.
  let target = oracle.target;
  const score = (point: Point, slowdownOf: (at: number) => number): number =>
    target.reduce((sum, wanted, at) => sum + ((slowdownOf(at) - wanted) / TOLERANCE) ** 2, space.departure(point));
  const scoreOf = ({ point, slowdowns }: Trial): number => score(point, (at) => slowdowns[at]);
  const bestTrial = (): Trial => trials.reduce((best, trial) => (scoreOf(trial) < scoreOf(best) ? trial : best));
  const guessScore = (point: Point): number => score(point, (at) => surrogates[at].slowdownAt(point));

  const random = new Random(seed);
  const tried = new Set(trials.map(({ point }) => point.join()));
  for (let round = 1; round <= SEARCH.rounds; round++) {
    for (const [at, surrogate] of surrogates.entries()) surrogate.learn(column(trials, at));
    const best = bestTrial();
    // One stays near the best machine, and the others range ever further.
    const points = Array.from({ length: SEARCH.machinesInRound }, (_, reach) => {
      const heat = ANNEALING.lastHeat + scoreOf(best) * 0.03 * 3 ** reach;
      const point = anneal(
        space,
        reach === SEARCH.machinesInRound - 1 ? space.home : best.point,
        heat,
        guessScore,
        tried,
        random,
      );
      tried.add(point.join());
      return point;
    });
    trials.push(...(await tryOut(points)));
    if (round % SEARCH.roundsBetweenWholeRuns !== 0) continue;
    const anchor = bestTrial();
    const whole = await oracle.measure(anchor.point);
    target = oracle.target.map((wanted, at) => wanted - whole[at] + anchor.slowdowns[at]);
  }
  // Changes that the measurements do not need have come along by chance.
  for (const [axis, home] of space.home.entries()) {
    const plainer = bestTrial().point.with(axis, home);
    if (!tried.has(plainer.join()) && space.isPossible(plainer)) trials.push(...(await tryOut([plainer])));
    tried.add(plainer.join());
  }
  return { best: bestTrial().point, ends };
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
