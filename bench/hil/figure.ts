/** --plot: a picture of the signals, and beside it every sample as CSV. */
import { basename } from "node:path";
import { formatCsv } from "../../support/csv.js";
import { OutputFile, writeOutputFile } from "../../support/write.js";
import { type Figure, renderSvg } from "../report/figure.js";
import type { HilResult } from "./result.js";
import { type RunListener, tickSeconds } from "./steered-run.js";
import { signalLabel } from "./summary.js";

const MAX_PLOTTED = 16;
const BUFFER_LENGTH = 1 << 16;

export function policyLabel(policy: string): string {
  return basename(policy, ".ts");
}

/** A row of panels for each signal, with a column for each run; one signal alone has its runs below each other. */
function signalFigure(results: readonly HilResult[], labels: readonly string[]): Figure {
  const rows = results.flatMap(({ settings, machine, signals }) =>
    signals.flatMap((signal) =>
      signal.points.map(({ tick, value }) => ({
        policy: policyLabel(settings.policy),
        signal: signalLabel(signal),
        seconds: tick * tickSeconds(machine),
        value,
      })),
    ),
  );
  const policy = { field: "policy", type: "nominal" as const, sort: [...new Set(rows.map((row) => row.policy))] };
  const facet = { ...policy, title: null, header: { labelFontSize: 14, labelFontWeight: "bold" as const } };
  const isOneColumn = labels.length === 1 || results.length === 1;
  const domain = [0, Math.max(...results.map(({ ticks, machine }) => ticks * tickSeconds(machine)))];
  return {
    name: "signals",
    title: "The plant under each policy",
    caption: "The signals against emulated time.",
    rows,
    spec: {
      vconcat: labels.map((label) => ({
        transform: [{ filter: { field: "signal", equal: label } }],
        facet: isOneColumn ? { row: facet } : { column: facet },
        spec: {
          width: isOneColumn ? 560 : 300,
          height: 110,
          mark: { type: "line", strokeWidth: 1.2 },
          encoding: {
            x: { field: "seconds", type: "quantitative", title: "emulated time (s)", scale: { domain, nice: false } },
            y: { field: "value", type: "quantitative", title: label },
            color: { ...policy, legend: null },
          },
        },
      })),
    },
  };
}

/** The start of a row, quoted as CSV needs it. */
function csvCells(policy: string, signal: string): string {
  const table = formatCsv([{ policy, signal }]);
  return table.slice(table.indexOf("\n") + 1, -1);
}

export function plotOutputs(path: string | undefined): string[] {
  return path === undefined ? [] : [path, path.replace(/svg$/, "csv")];
}

/** Writes the samples as they come, so that memory does not grow with them. Only the picture is thinned. */
export class SignalPlot {
  private file?: OutputFile;
  private text = "policy,signal,seconds,value\n";

  constructor(private readonly path: string) {}

  listener(policy: string): RunListener {
    const rowStarts = new Map<string, string>();
    return {
      onSample: (signal, value, seconds) => {
        const start = rowStarts.get(signal) ?? csvCells(policyLabel(policy), signal);
        rowStarts.set(signal, start);
        this.text += `${start},${seconds},${value}\n`;
        if (this.text.length > BUFFER_LENGTH) this.flush();
      },
    };
  }

  /** Gives warnings. */
  async finish(results: readonly HilResult[]): Promise<string[]> {
    const labels = [...new Set(results.flatMap(({ signals }) => signals.map(signalLabel)))];
    if (labels.length === 0) return ["the plant sent no samples, so there is no plot"];
    this.flush().close();
    writeOutputFile(this.path, await renderSvg(signalFigure(results, labels.slice(0, MAX_PLOTTED))));
    return labels.length > MAX_PLOTTED
      ? [`the plot shows ${MAX_PLOTTED} of ${labels.length} signals; its CSV has all`]
      : [];
  }

  /** Unless it has finished, this leaves the old files as they were. */
  abandon(): void {
    this.file?.abandon();
  }

  private flush(): OutputFile {
    this.file ??= new OutputFile(plotOutputs(this.path)[1], "whole");
    this.file.write(this.text);
    this.text = "";
    return this.file;
  }
}
