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
  /** By axis, and then by observation. */
  private places: Float64Array[] = [];
  private weights: number[] = [];
  private weightSum = 0;
  private offset = 0;
  /** How fast what the first guess misses varies with distance, by maximum likelihood. */
  private roughness = 0;
  /** The machine last asked about, and its squared distance from each observation. The next differs in few axes. */
  private readonly lastPoint: number[];
  private squares = new Float64Array(0);
  /** Of the last guess: its variance, were only the nearest observation known. */
  variance = 0;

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
    this.lastPoint = [...space.home];
  }

  /** The first observation must be the starting machine. */
  learn(observations: readonly Observation[]): void {
    const points = observations.map(({ point }) => point);
    this.places = this.coordinates.map((values, axis) => Float64Array.from(points, (point) => values[point[axis]]));
    this.lastPoint.splice(0, this.lastPoint.length, ...points[0]);
    this.squares = Float64Array.from(points, (_, at) => this.places.reduce((sum, place) => sum + place[at] ** 2, 0));
    const radii = this.squares.map(variogram);
    const covariances = points.map((point, row) => {
      this.moveTo(point);
      return this.squares.map(
        (square, at) => radii[row] + radii[at] - variogram(square) + (row === at ? SMOOTHING : 0),
      );
    });
    const misses = observations.map(({ point, slowdown }) => slowdown - this.firstGuess(point));
    this.weights = solvePositiveDefinite(covariances, [...misses]);
    this.weightSum = this.weights.reduce((sum, weight) => sum + weight, 0);
    this.offset = this.weights.reduce((sum, weight, at) => sum + weight * radii[at], 0);
    this.roughness = this.weights.reduce((sum, weight, at) => sum + weight * misses[at], 0) / misses.length;
  }

  slowdownAt(point: Point): number {
    this.moveTo(point);
    const { squares, weights } = this;
    let slowdown = this.firstGuess(point) + this.offset + this.weightSum * variogram(squares[0]);
    let nearest = Number.POSITIVE_INFINITY;
    for (let at = 0; at < squares.length; at++) {
      const value = variogram(squares[at]);
      slowdown -= weights[at] * value;
      if (value < nearest) nearest = value;
    }
    this.variance = 2 * this.roughness * nearest;
    return slowdown;
  }

  private firstGuess(point: Point): number {
    let ratio = 1;
    for (let axis = 0; axis < point.length; axis++) ratio += this.shares[axis][point[axis]];
    return Math.log(Math.max(LEAST_RATIO, ratio));
  }

  private moveTo(point: Point): void {
    const { squares, lastPoint } = this;
    for (let axis = 0; axis < point.length; axis++) {
      if (point[axis] === lastPoint[axis]) continue;
      const from = this.coordinates[axis][lastPoint[axis]];
      const to = this.coordinates[axis][point[axis]];
      const places = this.places[axis];
      for (let at = 0; at < squares.length; at++) squares[at] += (to - from) * (to + from - 2 * places[at]);
      lastPoint[axis] = point[axis];
    }
  }
}

/** A distance to the power 1.5, from its square, which rounding may have left just below 0. */
function variogram(square: number): number {
  const distance = Math.sqrt(Math.abs(square));
  return distance * Math.sqrt(distance);
}

/** By elimination, which needs no pivoting for such a matrix, and only its upper half. It overwrites both arguments. */
function solvePositiveDefinite(matrix: Float64Array[], vector: number[]): number[] {
  const size = vector.length;
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = pivot + 1; row < size; row++) {
      const factor = matrix[pivot][row] / matrix[pivot][pivot];
      const [target, source] = [matrix[row], matrix[pivot]];
      for (let column = row; column < size; column++) target[column] -= factor * source[column];
      vector[row] -= factor * vector[pivot];
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let column = row + 1; column < size; column++) vector[row] -= matrix[row][column] * vector[column];
    vector[row] /= matrix[row][row];
  }
  return vector;
}
