import { formatNumber } from "../../../support/format.js";
import type { WcetFunction } from "../../../tasksets/wcet-function.js";

export const SIZE_AXIS = { field: "n", type: "quantitative", title: "Input size n", axis: { tickCount: 10 } } as const;
export const CYCLES_AXIS = { type: "quantitative", title: "Cycles", axis: { format: "~s", tickCount: 6 } } as const;

export function formatGrowth({ model, log }: WcetFunction): string {
  return { n: "n", n2: "n²", nlogn: { e: "n ln n", 2: "n log₂ n", 10: "n log₁₀ n" }[log] }[model];
}

/** Four significant digits, or all the whole ones. */
export function formatCoefficient(a: number): string {
  return a >= 1000 ? formatNumber(a) : String(Number(a.toPrecision(4)));
}

export function formatFunction(wcet: WcetFunction): string {
  return `${formatCoefficient(wcet.a)} ${formatGrowth(wcet)} ${wcet.b < 0 ? "-" : "+"} ${formatNumber(Math.abs(wcet.b))}`;
}
