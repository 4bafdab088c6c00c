import { mean } from "simple-statistics";
import { formatNumber, formatPercent } from "../../../support/format.js";
import type { Figure } from "../../report/figure.js";
import type { Section } from "../../report/page.js";
import type { IpcControl } from "../ipc-control.js";
import type { Subject } from "./fit.js";
import { CYCLES_AXIS } from "./labels.js";

function ipcControlFigure({ controls, n }: IpcControl, { stem }: Subject): Figure {
  const neighbours = { field: "neighbours", type: "nominal", sort: null, title: "Neighbours" } as const;
  return {
    name: `${stem}-ipc-control`,
    title: `Cycles of one job of n = ${n}, beside different neighbours`,
    caption: "Each mark is one input. The same inputs run in every row.",
    rows: controls.flatMap(({ control, jobs }) => jobs.map((job) => ({ control, ...job }))),
    spec: {
      height: 220,
      mark: { type: "point", size: 50 },
      encoding: {
        x: { ...CYCLES_AXIS, field: "cycles" },
        y: { field: "control", type: "nominal", sort: null, title: null },
        yOffset: neighbours,
        color: neighbours,
      },
    },
  };
}

export function ipcControlSection(ipcControl: IpcControl, subject: Subject): Section {
  const { n, inputs, soloIpc, targetIpc, controls } = ipcControl;
  const table = [
    ["thread has", "mean cycles", "IPC", "spread from neighbours", "spread with inputs"],
    ...controls.map(({ control, jobs, spread, neighbourSpread }) => {
      const ipcs = jobs.map(({ ipc }) => ipc);
      const ipcRange = [Math.min(...ipcs), Math.max(...ipcs)].map((ipc) => formatNumber(ipc, 3)).join(" to ");
      const meanCycles = formatNumber(mean(jobs.map(({ cycles }) => cycles)));
      return [control, meanCycles, ipcRange, formatPercent(neighbourSpread, 2), formatPercent(spread)];
    }),
  ];
  return {
    title: "IPC control",
    blocks: [
      `${inputs} inputs of n = ${n} run alone, and beside fillers, copies of the job and cache thrashers. Alone the ` +
        `IPC is at least ${formatNumber(soloIpc, 3)}; the target is ${formatNumber(targetIpc, 3)}, at top priority. ` +
        "A spread is the slowest job over the fastest, less 1.",
      { table },
      { figure: ipcControlFigure(ipcControl, subject) },
    ],
  };
}
