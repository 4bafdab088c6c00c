/** Whole results as pages, which the commands print as text or write as HTML. */
import { basename } from "node:path";
import { PAPER_WCET } from "../../../tasksets/wcet-function.js";
import type { Page } from "../../report/page.js";
import type { FitResult } from "../fit-file.js";
import type { WcetResult } from "../wcet.js";
import { comparisonSection } from "./comparison.js";
import { fitSection, type Subject } from "./fit.js";
import { ipcControlSection } from "./ipc-control.js";
import { countOf } from "./labels.js";
import { sensitivitySection } from "./sensitivity.js";
import { stallSection } from "./stalls.js";
import { validationSection } from "./validation.js";

function subjectOf(nameOrPath: string): Subject {
  const name = basename(nameOrPath);
  return {
    name,
    stem: name
      .replace(/\.\w+$/, "")
      .replace(/[^\w-]/g, "_")
      .slice(0, 64),
  };
}

/** The figures of a fit, and of the further `studies` such as "stalls", for this workload or file. */
export function wcetFigures(nameOrPath: string, studies: readonly string[] = []): string[] {
  return ["cycles", "residuals", ...studies].map((kind) => `${subjectOf(nameOrPath).stem}-${kind}`);
}

export function describeMeasurement({ settings, seed }: WcetResult): string {
  const { workload, threads, repeats, sizes, engine, input } = settings;
  return (
    `${workload} on ${countOf(threads, "thread")} at once, ${countOf(sizes.length, "size")} with ` +
    `${countOf(threads * repeats, "job")} each, ${input === null ? `seed ${seed}` : `data from ${input}`}, ` +
    `${engine} engine. No job failed its check.`
  );
}

export function wcetPage(result: WcetResult): Page {
  const { settings, comparison, validation, sensitivity, ipcControl } = result;
  const { name, stem } = subjectOf(settings.workload);
  const paper = settings.workload === "qsort" ? PAPER_WCET : undefined;
  const subject = { name: `${name} on ${countOf(settings.threads, "thread")}`, stem, paper };
  const sections = [
    fitSection(result, subject),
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
