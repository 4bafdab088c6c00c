import { formatNumber, formatPercent } from "../../support/format.js";
import type { Block } from "../report/page.js";
import { LEAST_EFFECT } from "./ambiguity.js";
import type { Calibration, ErrorSummary } from "./calibrate.js";

function describeError({ mean, worst }: ErrorSummary): string {
  return `mean ${formatPercent(mean)}, worst ${formatPercent(worst)}`;
}

export function calibrationBlocks(result: Calibration): Block[] {
  const { machine, settings, calibrated, measurements, unseen, alike } = result;
  const changes = calibrated.map((name) => [name, formatNumber(settings.start[name]), formatNumber(machine[name])]);
  const rows = measurements.map(({ workload, threads, n, cycles, emulatedCycles, error, isHeldOut }) => [
    ...[workload, threads, n, formatNumber(cycles), formatNumber(emulatedCycles), formatPercent(error)],
    isHeldOut ? "held out" : "fitted",
  ]);
  const unseenNote =
    `The data says nothing of ${unseen.join(", ")}: none moves a measurement by more than ` +
    `${formatPercent(LEAST_EFFECT, 0)}. Predictions for programs that depend on them rest on assumptions.`;
  return [
    { table: [["workload", "threads", "n", "measured", "emulated", "error", "use"], ...rows] },
    `Error on the held-out measurements: ${describeError(result.error)}. On the fitted ones: ${describeError(result.fittedError)}.`,
    changes.length > 0
      ? { table: [["parameter", "start", "calibrated"], ...changes] }
      : "The starting machine fits best.",
    ...(unseen.length > 0 ? [unseenNote] : []),
    ...alike.map((names) => `The data cannot tell apart ${names.join(", ")}.`),
  ];
}
