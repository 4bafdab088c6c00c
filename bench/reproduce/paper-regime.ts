/** The paper's own regime: the machine on which the whole job takes the paper's cycles, and task sets executed on it. */
import { max } from "simple-statistics";
import { PAPER_MACHINE, PAPER_MACHINE_NOTE } from "../../emulator/paper-machine.js";
import { formatNumber } from "../../support/format.js";
import type { HostOptions } from "../../support/threads.js";
import { PAPER_WCET, wcetTicks } from "../../tasksets/wcet-function.js";
import { departureBlocks } from "../executed/departure-views.js";
import { type DepartureResult, measureDepartures } from "../executed/departures.js";
import type { Block } from "../report/page.js";
import type { PlanOptions } from "../sweep/plan.js";
import { formatFunction } from "../wcet/views/labels.js";
import { measureWcet, type WcetResult } from "../wcet/wcet.js";

export const WHOLE_JOB = "qsort-whole";
export const PAPER_FIGURE_PREFIX = "paper-machine-";

export interface PaperRegime {
  readonly wcet: WcetResult;
  /** Under the paper's function. */
  readonly executed: DepartureResult;
}

export async function runPaperRegime(
  sizes: readonly number[],
  sets: PlanOptions,
  host: HostOptions & { readonly seed: number },
): Promise<PaperRegime> {
  const common = { ...host, machine: PAPER_MACHINE, workload: WHOLE_JOB };
  return {
    wcet: await measureWcet({ ...common, sizes, repeats: 1 }),
    executed: await measureDepartures({ ...sets, ...common, wcet: PAPER_WCET }),
  };
}

export function largestGapTicks({ wcet: { points, tickCycles } }: PaperRegime): number {
  return max(points.map(({ n, ticks }) => Math.abs(ticks - wcetTicks(PAPER_WCET, n, tickCycles))));
}

export function paperRegimeBlocks(regime: PaperRegime): Block[] {
  const { points, fit, tickCycles } = regime.wcet;
  const renamed = (block: Block): Block =>
    typeof block !== "string" && "figure" in block
      ? { figure: { ...block.figure, name: PAPER_FIGURE_PREFIX + block.figure.name } }
      : block;
  return [
    `With --machine paper the whole job takes ${formatFunction(fit)} cycles. ${PAPER_MACHINE_NOTE}`,
    {
      table: [
        ["n", ...points.map(({ n }) => formatNumber(n))],
        ["C(n) on the calibrated machine", ...points.map(({ ticks }) => ticks)],
        ["the paper's C(n)", ...points.map(({ n }) => wcetTicks(PAPER_WCET, n, tickCycles))],
      ],
    },
    ...departureBlocks(regime.executed).map(renamed),
  ];
}
