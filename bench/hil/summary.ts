/** The results of closed loops as tables, side by side. */
import type { SignalSummary } from "../../runtime/signals/series.js";
import type { Block } from "../report/page.js";
import { formatDelay, MEASURES, pathName, pathsToShow, threeDigits } from "../run/latency.js";
import { missingInputs } from "./inputs.js";
import type { HilResult } from "./result.js";

type Cell = string | number;

const SIGNAL_MEASURES = { rms: "rms", timeRms: "rms over time", min: "min", max: "max" } as const;

export function signalLabel({ name, unit }: SignalSummary): string {
  return unit === undefined ? name : `${name} (${unit})`;
}

/** For each path: a heading, and a table with a column for each run. All runs of a set have the same paths. */
export function latencyTables(results: readonly HilResult[]): Block[] {
  const { paths, notes } = pathsToShow(results[0].latency);
  const blocks = paths.flatMap((path, index): Block[] => {
    const row = (label: string, pick: Parameters<typeof formatDelay>[1]): Cell[] => [
      label,
      ...results.map(({ latency }) => formatDelay(latency[index], pick)),
    ];
    const spreads = (["reaction", "age"] as const).flatMap((measure) =>
      (["mean", "worst"] as const).map((kind) =>
        row(`${MEASURES[measure]}, ${kind}`, (delays) => delays[measure]?.[kind]),
      ),
    );
    const header = ["cycles", ...results.map(({ settings }) => settings.policy)];
    return [`Latency of ${pathName(path)}:`, { table: [header, ...spreads, row("jitter", ({ jitter }) => jitter)] }];
  });
  return [...blocks, ...notes];
}

/** A column for each run; the first row is the header. */
export function summaryTable(results: readonly HilResult[]): Cell[][] {
  const row = (label: string, cell: (result: HilResult) => Cell): Cell[] => [label, ...results.map(cell)];
  const labels = new Set(results.flatMap(({ signals }) => signals.map(signalLabel)));
  const signalRows = [...labels].flatMap((label) =>
    Object.entries(SIGNAL_MEASURES).map(([measure, words]) =>
      row(`${label}, ${words}`, ({ signals }) =>
        threeDigits(signals.find((signal) => signalLabel(signal) === label)?.[measure as keyof typeof SIGNAL_MEASURES]),
      ),
    ),
  );
  const latenessRows = [
    row("tick (ms)", ({ lateness }) => threeDigits(lateness?.tickMs)),
    row("lateness, median (ms)", ({ lateness }) => threeDigits(lateness?.medianMs)),
    row("lateness, p99 (ms)", ({ lateness }) => threeDigits(lateness?.p99Ms)),
    row("lateness, maximum (ms)", ({ lateness }) => threeDigits(lateness?.maxMs)),
    row("ticks late by a tick or more", ({ lateness }) => lateness?.ticksBehind ?? "-"),
    row("lost in the warm-up (ms)", ({ lateness }) => threeDigits(lateness?.warmUpSlipMs)),
  ];
  return [
    row("policy", ({ settings }) => settings.policy),
    row("ticks", ({ ticks }) => ticks),
    row("ended by", ({ reason }) => reason),
    row("hi-jobs finished", ({ hi }) => `${hi.finished} of ${hi.released}`),
    row("hi-jobs missed", ({ hi }) => hi.missed),
    row("lo-jobs finished", ({ lo }) => `${lo.finished} of ${lo.released}`),
    row("lo-jobs dropped", ({ lo }) => lo.dropped),
    row("lo-jobs missed", ({ lo }) => lo.missed),
    row("jobs that trapped", ({ hi, lo }) => hi.trapped + lo.trapped),
    row("jobs past their WCET", ({ hi, lo }) => hi.exceeded + lo.exceeded),
    row(
      "releases with the plant's input",
      ({ inputs }) => `${inputs.supplied} of ${inputs.supplied + missingInputs(inputs)}`,
    ),
    row("inputs that came too late", ({ inputs }) => inputs.late),
    ...(results.some(({ lateness }) => lateness) ? latenessRows : []),
    ...signalRows,
    row("digest of events", ({ digest }) => digest.slice(0, 8)),
  ];
}
