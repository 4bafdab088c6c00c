/** `rmtp wcet`, a size at a time. On `detailed` each job has a fresh emulator, so the points are the command's. */
import type { Page } from "#bench/report/page";
import { compareCycles } from "#bench/wcet/comparison";
import { fitSamples } from "#bench/wcet/fit";
import { measurementsOf } from "#bench/wcet/measurements-file";
import { WCET_OPTIONS } from "#bench/wcet/options";
import { loadSetup } from "#bench/wcet/setup";
import { wcetPage } from "#bench/wcet/views/pages";
import { measureWcet, type WcetResult } from "#bench/wcet/wcet";
import { readMachine } from "#support/read-machine";
import { restWords, type Words } from "../state/words.js";
import { type JobContext, parseOptions } from "./job.js";
import { reportProgress } from "./replies.js";

export interface WcetValue {
  readonly result: WcetResult;
  readonly page: Page;
  /** The largest size that is going to be measured. */
  readonly lastSize: number;
}

/** Each part has measured one size. */
function joined(parts: readonly WcetResult[]): WcetResult {
  const [{ settings, tickCycles }] = parts;
  const measured = parts.flatMap(({ points }) => points);
  const fitted = fitSamples(measured, settings, tickCycles);
  const points = fitted.points.map((point, place) => {
    const { samples, minCycles, meanCycles } = measured[place];
    return { ...point, samples, minCycles, meanCycles };
  });
  return {
    ...parts[0],
    ...fitted,
    points,
    settings: { ...settings, sizes: points.map(({ n }) => n) },
    warnings: [...new Set(parts.flatMap(({ warnings }) => warnings))],
  };
}

export async function wcet(words: Words, { show }: JobContext<WcetValue>): Promise<WcetValue> {
  const { compare, ...given } = parseOptions(WCET_OPTIONS, words);
  const options = {
    ...given,
    workload: words.operand,
    args: restWords(words),
    machine: await readMachine(given.machine),
  };
  const reference = compare === undefined ? undefined : measurementsOf(compare).samples;
  const { sizes } = (await loadSetup({ ...options, sizes: options.sizes ?? reference?.map(({ n }) => n) })).settings;
  const parts: WcetResult[] = [];
  const soFar = (): WcetValue => {
    const result = joined(parts);
    const isComparable = reference?.some(({ n }) => result.settings.sizes.includes(n));
    const comparison = reference && isComparable ? compareCycles(result.points, reference, result.fit) : undefined;
    return {
      result: { ...result, comparison },
      page: wcetPage({ ...result, comparison }),
      lastSize: sizes[sizes.length - 1],
    };
  };
  for (const n of sizes) {
    reportProgress(`measuring n = ${n}`, parts.length, sizes.length);
    parts.push(await measureWcet({ ...options, sizes: [n] }));
    show(soFar());
  }
  return soFar();
}
