/** Whole results as pages, which the commands print as text or write as HTML. */

import { basename } from "node:path";
import { countOf, formatChange, formatNumber } from "../../../support/format.js";
import { PAPER_WCET } from "../../../tasksets/wcet-function.js";
import type { Page } from "../../report/page.js";
import type { EngineCheck } from "../engine-check.js";
import type { FitResult } from "../fit-file.js";
import type { WcetOptions, WcetResult } from "../wcet.js";
import { callSection, singlePointSection } from "./calls.js";
import { comparisonSection } from "./comparison.js";
import { fitSection, type Subject } from "./fit.js";
import { ipcControlSection } from "./ipc-control.js";
import { sensitivitySection } from "./sensitivity.js";
import { stallSection } from "./stalls.js";
import { validationSection } from "./validation.js";

/** The fast engine may read this much too low before the report advises against it. */
const TOLERATED_ERROR = 0.01;
const MAX_STEM_LENGTH = 64;

function subjectOf(nameOrPath: string): Subject {
  const name = basename(nameOrPath);
  const stem = name.replace(/\.\w+$/, "").replace(/[^\w-]/g, "_");
  return { name, stem: stem.slice(0, MAX_STEM_LENGTH) };
}

/** The figures that a fit to this workload or file has, and any further `kinds`. */
export function wcetFigures(nameOrPath: string, kinds: readonly string[] = []): string[] {
  return ["cycles", "residuals", ...kinds].map((kind) => `${subjectOf(nameOrPath).stem}-${kind}`);
}

/** All figures that a measurement with these options may have. */
export function measurementFigures(workload: string, options: WcetOptions): string[] {
  const kinds = ["stalls", "calls"];
  if (options.compare) kinds.push("comparison");
  if (options.validate) kinds.push("validation");
  if (options.sensitivity) kinds.push("sensitivity");
  if (options.ipcControl) kinds.push("ipc-control");
  return wcetFigures(workload, kinds);
}

function describeEngineCheck({ points, worstError }: EngineCheck): string {
  const errors = points.map(({ n, error, isPartial }) => {
    const size = points.length > 1 ? ` at n = ${formatNumber(n)}` : "";
    return `${formatChange(error)}${size}${isPartial ? " (its start only)" : ""}`;
  });
  const advice = worstError < -TOLERATED_ERROR ? " It reads low, so take the WCET from --engine detailed." : "";
  return `Checked on the detailed engine, the fast engine's error is ${errors.join(", ")}.${advice}`;
}

export function describeMeasurement({ settings, seed, engineCheck }: WcetResult): string {
  const { workload, threads, repeats, sizes, engine, input } = settings;
  const place = `${workload} on ${countOf(threads, "thread")} at once`;
  const data = input === null ? `seed ${seed}` : `data from ${input}`;
  const method =
    settings.function === undefined
      ? `${place}, ${countOf(sizes.length, "size")} with ${countOf(threads * repeats, "job")} each, ${data}, ` +
        `${engine} engine. No job failed its check.`
      : `Each call of ${settings.function} in ${place}, ${sizes.length > 1 ? `${sizes.length} sizes, ` : ""}${data}, ` +
        `${engine} engine.`;
  return engineCheck ? `${method} ${describeEngineCheck(engineCheck)}` : method;
}

export function wcetPage(result: WcetResult): Page {
  const { settings, comparison, validation, sensitivity, ipcControl } = result;
  const { name, stem } = subjectOf(settings.workload);
  const timed = settings.function === undefined ? name : `${settings.function} in ${name}`;
  const paper = settings.workload === "qsort" ? PAPER_WCET : undefined;
  const subject = { name: `${timed} on ${countOf(settings.threads, "thread")}`, stem, paper };
  const sections = [
    result.points.length === 1 ? singlePointSection(result) : fitSection(result, subject),
    callSection(result, subject),
    stallSection(result, subject),
    comparison && comparisonSection(comparison, subject),
    sensitivity && sensitivitySection(sensitivity, subject),
    validation && validationSection(validation, result.margin, subject),
    ipcControl && ipcControlSection(ipcControl, subject),
  ].filter((section) => section !== undefined);
  return { title: `WCET of ${subject.name}`, lead: [describeMeasurement(result)], sections };
}

export function fitFilePage(result: FitResult): Page {
  const { points, settings } = result;
  const subject = subjectOf(settings.file ?? "samples");
  const samples = points.reduce((sum, point) => sum + point.samples, 0);
  return {
    title: `Fit of ${subject.name}`,
    lead: [`${settings.file ?? "samples"}: ${countOf(samples, "sample")} of ${countOf(points.length, "size")}.`],
    sections: [fitSection(result, subject)],
  };
}
