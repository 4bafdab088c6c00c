/** --latency, which `run` and `hil` share. */
import { renderSvg } from "../bench/report/figure.js";
import { latencyFigure } from "../bench/run/latency.js";
import { text } from "../support/options.js";
import { writeOutputFile } from "../support/write.js";
import { showWarnings } from "./output.js";

export const latency = text("SVG file for the latency from each sensor to each actuator");

export async function writeLatencyPlot(
  path: string | undefined,
  runs: Parameters<typeof latencyFigure>[0],
): Promise<void> {
  if (path === undefined) return;
  const figure = latencyFigure(runs);
  if (figure) writeOutputFile(path, await renderSvg(figure));
  else showWarnings(["no sample went along a path of reads and writes, so there is no plot of latency"]);
}
