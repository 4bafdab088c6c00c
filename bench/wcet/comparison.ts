/** The emulator's error against cycles that were measured elsewhere. */
import { mean } from "simple-statistics";
import type { WcetFunction } from "../../tasksets/wcet-function.js";
import { fitModel, type Sample, slowestBySize } from "./fit.js";

export interface Comparison {
  /** The slowest job on each side. `error` is emulated over reference, less 1. */
  readonly points: readonly { n: number; referenceCycles: number; emulatedCycles: number; error: number }[];
  readonly meanAbsoluteError: number;
  /** The error furthest from 0, with its sign. */
  readonly worstError: number;
  /** The reference's own bounding fit, in the same model. */
  readonly referenceFit: WcetFunction;
}

export function furthestFromZero(errors: readonly number[]): number {
  return errors.reduce((worst, error) => (Math.abs(error) > Math.abs(worst) ? error : worst));
}

/** Compares at the sizes that both have; there must be one. */
export function compareCycles(
  emulated: readonly Sample[],
  reference: readonly Sample[],
  fit: WcetFunction,
): Comparison {
  const emulatedBySize = new Map(emulated.map(({ n, cycles }) => [n, cycles]));
  const slowest = slowestBySize(reference);
  const points = slowest.flatMap(({ n, cycles: referenceCycles }) => {
    const emulatedCycles = emulatedBySize.get(n);
    if (emulatedCycles === undefined) return [];
    return [{ n, referenceCycles, emulatedCycles, error: emulatedCycles / referenceCycles - 1 }];
  });
  const errors = points.map(({ error }) => error);
  return {
    points,
    meanAbsoluteError: mean(errors.map(Math.abs)),
    worstError: furthestFromZero(errors),
    referenceFit: fitModel(slowest, fit.model, fit.log).bound,
  };
}
