/** The machines that calibration may choose from: plausible values of each assumed timing parameter. */
import { findImpossibleParameter, type Machine } from "../../emulator/machine.js";

export interface Axis {
  readonly name: keyof Machine;
  /** Rising, with the starting machine's value among them. */
  readonly values: readonly number[];
  /** The index of that value. */
  readonly home: number;
  /** What time is roughly proportional to: a latency itself, and the reciprocal of a width or a size. */
  readonly cost: (value: number) => number;
}

/** A machine, as an index into the values of each axis. */
export type Point = readonly number[];

const LATENCIES = {
  frontEndCycles: [2, 3, 4, 5, 6, 7, 8, 9, 10, 12],
  loadLatencyCycles: [1, 2, 3, 4, 5, 6],
  multiplyLatencyCycles: [1, 2, 3, 4, 5, 6, 8, 12],
  divideLatencyCycles: [8, 12, 16, 24, 32, 40],
  fpLatencyCycles: [2, 3, 4, 5, 6, 8, 12],
  fpDivideLatencyCycles: [10, 15, 20, 30, 40, 60],
  memoryLatencyCycles: [
    5, 8, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 40, 45, 50, 55, 60, 65, 70, 75, 80, 90, 100, 110, 120, 140, 170, 200,
  ],
  cacheLineBytes: [16, 32, 64, 128],
} as const;

const CAPACITIES = {
  fetchWidth: [2, 4, 8],
  issueWidth: [1, 2, 3, 4, 6],
  commitWidth: [1, 2, 4],
  windowEntries: [4, 8, 12, 16, 24, 32, 64],
  predictorEntries: [16, 64, 128, 512, 2048],
  aluUnits: [1, 2, 3, 4],
  dividerUnits: [1, 2],
  fpuUnits: [1, 2],
  branchUnits: [1, 2],
  loadStoreUnits: [1, 2],
  instructionCacheBytes: [4096, 8192, 16_384, 32_768],
  dataCacheBytes: [4096, 8192, 16_384, 32_768, 65_536, 131_072],
  cacheWays: [1, 2, 4, 8],
  busBytesPerCycle: [1, 2, 4, 8, 16],
} as const;

export class Space {
  readonly axes: readonly Axis[];
  readonly home: Point;

  constructor(private readonly start: Machine) {
    const axesOf = (table: Partial<Record<keyof Machine, readonly number[]>>, cost: Axis["cost"]): Axis[] =>
      (Object.entries(table) as [keyof Machine, number[]][]).map(([name, plausible]) => {
        const values = [...new Set([...plausible, start[name]])].sort((a, b) => a - b);
        return { name, values, home: values.indexOf(start[name]), cost };
      });
    this.axes = [...axesOf(LATENCIES, (value) => value), ...axesOf(CAPACITIES, (value) => 1 / value)];
    this.home = this.axes.map(({ home }) => home);
  }

  machineAt(point: Point): Machine {
    return { ...this.start, ...Object.fromEntries(this.axes.map(({ name, values }, at) => [name, values[point[at]]])) };
  }

  isPossible(point: Point): boolean {
    return findImpossibleParameter(this.machineAt(point)) === undefined;
  }

  /** The starting machine with one parameter at one end of its range, for each such end. */
  ends(): Point[] {
    return this.axes
      .flatMap(({ values, home }, axis) =>
        [0, values.length - 1].filter((end) => end !== home).map((end) => this.home.with(axis, end)),
      )
      .filter((point) => this.isPossible(point));
  }

  /** How far a machine departs from the start: 1 for each parameter that differs, and 1 for each factor of two. */
  departure(point: Point): number {
    let sum = 0;
    for (let axis = 0; axis < point.length; axis++) {
      const { values, home } = this.axes[axis];
      if (point[axis] !== home) sum += 1 + Math.abs(Math.log2((values[point[axis]] || 1) / (values[home] || 1)));
    }
    return sum;
  }
}
