import { formatNumber, formatPercent } from "../../support/format.js";
import type { SweepSettings } from "../sweep/plan.js";

/** The sets behind a result, in one sentence. */
export function describeSets({ sets, utilizations, ticks, engine, workload, inputs, wcet }: SweepSettings): string {
  const loads = utilizations.map((utilization) => formatPercent(utilization, 0)).join(", ");
  return (
    `Generated task sets, ${sets} at each utilization (${loads}), ran for ` +
    `${formatNumber(ticks)} ticks on the ${engine} engine. Hi-tasks execute ${workload}, with n of mean ${inputs.mean} and ` +
    `standard deviation ${inputs.sd}, under a WCET function with A = ${formatNumber(wcet.a, 1)} and ` +
    `B = ${formatNumber(wcet.b)}.`
  );
}
