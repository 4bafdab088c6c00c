import type { HilResult } from "./result.js";

type Cell = string | number;

function threeDigits(value: number | undefined): Cell {
  return value === undefined ? "-" : Number(value.toPrecision(3));
}

/** A column for each run; the first row is the header. */
export function summaryTable(results: readonly HilResult[]): Cell[][] {
  const row = (label: string, cell: (result: HilResult) => Cell): Cell[] => [label, ...results.map(cell)];
  const signalNames = new Set(results.flatMap(({ signals }) => signals.map(({ name }) => name)));
  const signalRows = [...signalNames].flatMap((signal) =>
    (["rms", "min", "max"] as const).map((measure) =>
      row(`${signal}, ${measure}`, ({ signals }) =>
        threeDigits(signals.find(({ name }) => name === signal)?.[measure]),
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
      ({ inputs }) => `${inputs.supplied} of ${inputs.supplied + inputs.defaulted}`,
    ),
    row("inputs that came too late", ({ inputs }) => inputs.late),
    ...(results.some(({ lateness }) => lateness) ? latenessRows : []),
    ...signalRows,
    row("digest of events", ({ digest }) => digest.slice(0, 8)),
  ];
}
