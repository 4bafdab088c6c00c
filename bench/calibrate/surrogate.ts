/** A quick guess at one measurement's cycles on any machine, from the machines that have been emulated. */
import type { Point, Space } from "./space.js";

/** Of a machine that has been emulated: the logarithm of its cycles over those of the starting machine. */
export interface Observation {
  readonly point: Point;
  readonly slowdown: number;
}

/** A parameter with no effect by itself may have one beside others, so it keeps this much of a coordinate. */
const LEAST_EFFECT = 0.03;
/** The guess need not pass exactly through the observations, as threads' timing is a little chaotic. */
const SMOOTHING = 1e-3;
const LEAST_RATIO = 0.2;

/**
 * A first guess adds up the cycles that each parameter costs by itself. What that misses is interpolated by kriging,
 * with the covariance of fractional Brownian motion, which needs no length scale. Distances are in units of effect.
 */
export class Surrogate {
  /** By axis and value: the cycles that it adds alone, as a share of the starting machine's. */
  private readonly shares: number[][];
  private readonly coordinates: number[][];
  private places: Float64Array[] = [];
  private weights: number[] = [];
  private readonly place: Float64Array;
  private readonly origin: Float64Array;
  private weightSum = 0;
  private offset = 0;

  /** `ends` are the observations at `space.ends()`. */
  constructor(space: Space, ends: readonly Observation[]) {
    const ways = space.axes.map(({ values, home, cost }, axis) =>
      values.map((value, index) => {
        const end = index < home ? 0 : values.length - 1;
        const way = index === home ? 0 : (cost(value) - cost(values[home])) / (cost(values[end]) - cost(values[home]));
        const slowdown = ends.find(({ point }) => point[axis] === end)?.slowdown ?? 0;
        return {
          share: way * Math.expm1(slowdown),
          least: LEAST_EFFECT * way * Math.sign(cost(value) - cost(values[home])),
        };
      }),
    );
    this.shares = ways.map((values) => values.map(({ share }) => share));
    this.coordinates = ways.map((values) => values.map(({ share, least }) => Math.log1p(share) + least));
    this.place = new Float64Array(space.axes.length);
    this.origin = new Float64Array(space.axes.length);
  }

  learn(observations: readonly Observation[]): void {
    const places = observations.map(({ point }) => this.locate(point).slice());
    const radii = places.map((place) => variogram(place, this.origin));
    const covariances = places.map((place, row) =>
      places.map(
        (other, column) => radii[row] + radii[column] - variogram(place, other) + (row === column ? SMOOTHING : 0),
      ),
    );
    const misses = observations.map(({ point, slowdown }) => slowdown - this.firstGuess(point));
    this.places = places;
    this.weights = solvePositiveDefinite(covariances, misses);
    this.weightSum = this.weights.reduce((sum, weight) => sum + weight, 0);
    this.offset = this.weights.reduce((sum, weight, at) => sum + weight * radii[at], 0);
  }

  slowdownAt(point: Point): number {
    const place = this.locate(point);
    let slowdown = this.firstGuess(point) + this.offset + this.weightSum * variogram(place, this.origin);
    for (let at = 0; at < this.places.length; at++) slowdown -= this.weights[at] * variogram(place, this.places[at]);
    return slowdown;
  }

  private firstGuess(point: Point): number {
    let ratio = 1;
    for (let axis = 0; axis < point.length; axis++) ratio += this.shares[axis][point[axis]];
    return Math.log(Math.max(LEAST_RATIO, ratio));
  }

  /** The next call overwrites the result. */
  private locate(point: Point): Float64Array {
    for (let axis = 0; axis < point.length; axis++) this.place[axis] = this.coordinates[axis][point[axis]];
    return this.place;
  }
}

/** The distance to the power 1.5. */
function variogram(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let axis = 0; axis < first.length; axis++) sum += (first[axis] - second[axis]) * (first[axis] - second[axis]);
  const distance = Math.sqrt(sum);
  return distance * Math.sqrt(distance);
}

/** By elimination, which needs no pivoting for such a matrix. It overwrites both arguments. */
function solvePositiveDefinite(matrix: number[][], vector: number[]): number[] {
  const size = vector.length;
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = pivot + 1; row < size; row++) {
      const factor = matrix[row][pivot] / matrix[pivot][pivot];
      for (let column = pivot; column < size; column++) matrix[row][column] -= factor * matrix[pivot][column];
      vector[row] -= factor * vector[pivot];
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let column = row + 1; column < size; column++) vector[row] -= matrix[row][column] * vector[column];
    vector[row] /= matrix[row][row];
  }
  return vector;
}
