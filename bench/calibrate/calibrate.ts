/** From measurements on a board to a machine description. */
import { max, mean } from "simple-statistics";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { CONTROL_OPTIONS, columns, jobs, machine, seed } from "../../support/common-options.js";
import { checkOptions, type Given, integer } from "../../support/options.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import type { Batch } from "../wcet/batch.js";
import { WCET_OPTIONS } from "../wcet/options.js";
import { loadSetup, parallelBatch, type SetupOptions } from "../wcet/setup.js";
import { type Ambiguity, findAmbiguity } from "./ambiguity.js";
import { type BoardMeasurement, readBoardFile } from "./board-file.js";
import { createOracle, measureWhole, type Subject } from "./oracle.js";
import { startRig } from "./rig.js";
import { SEARCHED_MACHINES, search } from "./search.js";
import { Space } from "./space.js";

export const CALIBRATE_OPTIONS = {
  machine: { ...machine, describe: "Machine to start from; it keeps whatever the data does not call for" },
  repeats: {
    ...WCET_OPTIONS.repeats,
    describe: "Inputs for each size and thread, of which a row is the slowest",
    defaultText: "3",
  },
  effort: { ...integer("Lets each trial run this many times as long; for large sizes", 1, 1000), default: 1 },
  columns: columns("Headings of a table that has none, such as workload,threads,n,cycles"),
  seed,
  jobs,
  ...CONTROL_OPTIONS,
};

export interface Prediction extends BoardMeasurement {
  readonly emulatedCycles: number;
  /** Emulated over measured, less 1. */
  readonly error: number;
  /** The search never saw it. */
  readonly isHeldOut: boolean;
}

/** Of the errors' sizes, as fractions. */
export interface ErrorSummary {
  readonly mean: number;
  readonly worst: number;
}

/** Its `machine` is the calibrated one. */
export interface Calibration
  extends Provenance<{ readonly file: string; readonly start: Machine; readonly effort: number }>,
    Ambiguity {
  /** On the measurements that were held out. */
  readonly error: ErrorSummary;
  readonly fittedError: ErrorSummary;
  readonly calibrated: readonly (keyof Machine)[];
  readonly measurements: readonly Prediction[];
  readonly warnings: readonly string[];
}

const HELD_OUT_ONE_IN = 3;
const POOR_ERROR = 0.1;
/** A job that takes this many times its measured cycles is taken to be endless. */
const SLOWEST_RATIO = 100;

/** In order of workload, threads and size. Of rows that repeat a measurement, the slowest counts. */
function distinct(rows: readonly BoardMeasurement[]): BoardMeasurement[] {
  const keyOf = ({ workload, threads, n }: BoardMeasurement): string => JSON.stringify([workload, threads, n]);
  const slowest = new Map(rows.toSorted((a, b) => a.cycles - b.cycles).map((row) => [keyOf(row), row]));
  return [...slowest.values()].sort(
    (a, b) => Number(a.workload > b.workload) - Number(a.workload < b.workload) || a.threads - b.threads || a.n - b.n,
  );
}

function summarize(predictions: readonly Prediction[]): ErrorSummary {
  const sizes = predictions.map(({ error }) => Math.abs(error));
  return { mean: mean(sizes), worst: max(sizes) };
}

async function planRuns(
  rows: readonly BoardMeasurement[],
  options: SetupOptions,
): Promise<{ batches: Batch[]; subjects: Subject[] }> {
  const batches: Batch[] = [];
  const subjects: Subject[] = [];
  const setups = new Map<string, Awaited<ReturnType<typeof loadSetup>>>();
  for (const { workload, threads, n, cycles } of rows) {
    const loaded = setups.get(workload) ?? (await loadSetup({ ...options, workload }));
    setups.set(workload, loaded);
    const setup = { ...loaded.setup, threads, maxCycles: Math.max(loaded.setup.maxCycles, SLOWEST_RATIO * cycles) };
    const repeats = Array.from({ length: setup.repeats }, (_, repeat) => parallelBatch(setup, n, repeat));
    subjects.push({ cycles, batches: repeats.map((batch) => batches.push(batch) - 1) });
  }
  return { batches, subjects };
}

export async function calibrate(file: string, given: Given<typeof CALIBRATE_OPTIONS> = {}): Promise<Calibration> {
  const options = checkOptions(CALIBRATE_OPTIONS, given);
  const { seed, repeats, effort, onProgress } = options;
  const start = await readMachine(options.machine);
  const { measurements, warnings } = readBoardFile(file, start.hardwareThreads - 1, options.columns);
  const rows = distinct(measurements);
  if (rows.length < HELD_OUT_ONE_IN) {
    throw new InputError(
      `${file}: one measurement in ${HELD_OUT_ONE_IN} is held out; give at least that many different ones`,
    );
  }
  const isHeldOut = (at: number): boolean => at % HELD_OUT_ONE_IN === 1;
  const { batches, subjects } = await planRuns(rows, { machine: start, seed, repeats });
  const space = new Space(start);
  const machines = space.ends().length + SEARCHED_MACHINES;
  let machinesDone = 0;
  const onMachine = (): void => onProgress?.("trying machines", Math.min(++machinesDone, machines), machines);

  const rig = await startRig(batches, options);
  try {
    const oracle = await createOracle(
      rig,
      space,
      subjects.filter((_, at) => !isHeldOut(at)),
      effort,
      onMachine,
    );
    const { best, ends } = await search(space, oracle, seed);
    const found = space.machineAt(best);
    const cycles = await Promise.all(subjects.map((subject) => measureWhole(rig, subject, found)));
    const predictions = rows.map((row, at) => {
      return { ...row, emulatedCycles: cycles[at], error: cycles[at] / row.cycles - 1, isHeldOut: isHeldOut(at) };
    });
    const error = summarize(predictions.filter((row) => row.isHeldOut));
    if (error.mean > POOR_ERROR)
      warnings.push("no plausible machine was found that fits these measurements; do not rely on this one");
    return {
      ...provenance("calibrate", seed, { file, start, effort }, found),
      error,
      fittedError: summarize(predictions.filter((row) => !row.isHeldOut)),
      calibrated: space.axes.map(({ name }) => name).filter((name) => found[name] !== start[name]),
      ...findAmbiguity(space, ends),
      measurements: predictions,
      warnings,
    };
  } finally {
    await rig.close();
  }
}
