/** Three ways to draw task utilizations with a given sum, each uniform over all the vectors that it allows. */
import type { Random } from "../support/random.js";

/** Gives `count` utilizations, or undefined for a draw that must be discarded. */
type Sampler = (random: Random) => number[] | undefined;

interface Method {
  readonly maxTasks: number;
  readonly minUtilization: number;
  readonly maxUtilization: number;
  /** `sum` lies within the bounds of `count` tasks. */
  readonly sampler: (count: number, sum: number) => Sampler;
}

const PAPER_STEP = 0.05;
const PAPER_MIN = 0.15;
const PAPER_LEVELS = 10;

export const METHODS = {
  // The count of vectors, up to 10 ** tasks, must fit a double.
  paper: { maxTasks: 256, minUtilization: PAPER_MIN, maxUtilization: 0.6, sampler: paperSampler },
  uunifast: { maxTasks: 4096, minUtilization: 0, maxUtilization: 1, sampler: uunifastSampler },
  randfixedsum: { maxTasks: 1024, minUtilization: 0, maxUtilization: 1, sampler: randFixedSumSampler },
} as const satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;

/** Each is one of 15%, 20%, ... 60%. A level is chosen in proportion to the vectors that can still follow it. */
function paperSampler(count: number, sum: number): Sampler {
  const totalLevels = Math.round((sum - count * PAPER_MIN) / PAPER_STEP);
  // ways[tasks][total]: the vectors of that many levels with that total.
  const ways = Array.from({ length: count + 1 }, () => new Float64Array(totalLevels + 1));
  ways[0][0] = 1;
  for (let tasks = 1; tasks <= count; tasks++) {
    for (let total = 0; total <= totalLevels; total++) {
      for (let level = 0; level < PAPER_LEVELS && level <= total; level++) {
        ways[tasks][total] += ways[tasks - 1][total - level];
      }
    }
  }
  return (random) => {
    let left = totalLevels;
    return Array.from({ length: count }, (_, index) => {
      const following = ways[count - index - 1];
      const highest = Math.min(left, PAPER_LEVELS - 1);
      let rank = random.fraction() * ways[count - index][left];
      let level = 0;
      while (level < highest && rank >= following[left - level]) rank -= following[left - level++];
      left -= level;
      return PAPER_MIN + level * PAPER_STEP;
    });
  };
}

/** UUniFast-Discard: uniform on the simplex, and discarded if any task is above 1. */
function uunifastSampler(count: number, sum: number): Sampler {
  return (random) => {
    const utilizations: number[] = [];
    for (let left = sum, following = count - 1; following >= 0; following--) {
      const rest = following === 0 ? 0 : left * random.fraction() ** (1 / following);
      if (left - rest > 1) return undefined;
      utilizations.push(left - rest);
      left = rest;
    }
    return utilizations;
  };
}

/**
 * RandFixedSum. The vectors form a slice of the unit cube, made of pyramids from its centre to its faces. On a face one
 * coordinate is 0 or 1, and the others form a smaller slice. So: pick a face by volume, a height, and go on in that face.
 */
function randFixedSumSampler(count: number, sum: number): Sampler {
  if (sum >= count) return () => Array(count).fill(1);
  const chanceOfOne = faceChances(count, sum);
  return (random) => {
    const utilizations: number[] = [];
    let [ones, base, scale] = [0, 0, 1];
    for (let free = count; free > 1; free--) {
      const face = random.fraction() < chanceOfOne[free][ones] ? 1 : 0;
      const fromCentre = random.fraction() ** (1 / (free - 1));
      base += (scale * (1 - fromCentre) * (sum - ones)) / free;
      scale *= fromCentre;
      // Faces are taken in a fixed order, so each value goes to a random place.
      utilizations.splice(random.integer(0, utilizations.length), 0, base + scale * face);
      ones += face;
    }
    utilizations.splice(random.integer(0, utilizations.length), 0, base + scale * (sum - ones));
    return utilizations;
  };
}

/** [free][ones]: the share of the slice of `free` coordinates with sum `sum - ones` that lies over faces at 1. */
function faceChances(count: number, sum: number): Float64Array[] {
  const maxOnes = Math.floor(sum);
  const chances = Array.from({ length: count + 1 }, () => new Float64Array(maxOnes + 1));
  // Logarithms, as the volumes span more than a double's range. Those of one dimension share a factor, which is left out.
  const logVolumes = new Float64Array(maxOnes + 2).fill(Number.NEGATIVE_INFINITY);
  logVolumes[maxOnes] = 0;
  for (let free = 2; free <= count; free++) {
    for (let ones = 0; ones <= maxOnes; ones++) {
      const overZero = logVolumes[ones] + Math.log(sum - ones);
      const overOne = logVolumes[ones + 1] + Math.log(Math.max(0, free - (sum - ones)));
      const larger = Math.max(overZero, overOne);
      const isEmpty = larger === Number.NEGATIVE_INFINITY;
      logVolumes[ones] = isEmpty ? larger : larger + Math.log1p(Math.exp(-Math.abs(overZero - overOne)));
      chances[free][ones] = isEmpty ? 0 : Math.exp(overOne - logVolumes[ones]);
    }
  }
  return chances;
}
