import type { Provenance } from "../../support/provenance.js";
import type { DepartureResult } from "../executed/departures.js";
import type { ScalingResult } from "../executed/wcet-scaling.js";
import type { SweepResult } from "../sweep/totals.js";
import type { WcetResult } from "../wcet/wcet.js";
import type { Claim } from "./claims.js";
import type { KernelResults } from "./kernel-experiments.js";
import type { PaperRegime } from "./paper-regime.js";
import type { Curve, PaperReading } from "./readings.js";

/** All that `reproduce` measures. */
export interface Findings extends Provenance<{ readonly quick: boolean }>, KernelResults {
  readonly wcet: WcetResult;
  readonly wholeJob: WcetResult;
  /** With `program`. */
  readonly program?: WcetResult;
  readonly readings: readonly PaperReading[];
  readonly paperMachine: PaperRegime;
  readonly sweep: SweepResult;
  readonly bound: SweepResult;
  readonly executed: DepartureResult;
  readonly scaling: ScalingResult;
  readonly claims: readonly Claim[];
  readonly warnings: readonly string[];
}

export function curvesOf({ wcet, wholeJob, program }: Pick<Findings, "wcet" | "wholeJob" | "program">): Curve[] {
  return [
    { ...wcet, job: "sort alone" },
    { ...wholeJob, job: "whole job" },
    ...(program ? [{ ...program, job: "your program" }] : []),
  ];
}
