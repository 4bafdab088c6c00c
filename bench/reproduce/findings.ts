import type { Provenance } from "../../support/provenance.js";
import type { DepartureResult } from "../executed/departures.js";
import type { ScalingResult } from "../executed/wcet-scaling.js";
import type { SweepResult } from "../sweep/totals.js";
import type { WcetResult } from "../wcet/wcet.js";
import type { Claim } from "./claims.js";
import type { KernelResults } from "./kernel-experiments.js";

/** All that `reproduce` measures. */
export interface Findings extends Provenance<{ readonly quick: boolean }>, KernelResults {
  readonly wcet: WcetResult;
  readonly sweep: SweepResult;
  readonly executed: DepartureResult;
  readonly scaling: ScalingResult;
  readonly claims: readonly Claim[];
}
