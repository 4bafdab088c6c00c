import { plotOutputs, policyLabel, SignalPlot } from "../../bench/hil/figure.js";
import { type HilOptions, type PlantChoice, runWithPlant } from "../../bench/hil/hil.js";
import { HIL_OPTIONS } from "../../bench/hil/options.js";
import { replayRecording } from "../../bench/hil/replay.js";
import type { HilResult } from "../../bench/hil/result.js";
import { latencyTables, summaryTable } from "../../bench/hil/summary.js";
import type { TcpAddress } from "../../bench/hil/transports.js";
import { InputError } from "../../emulator/input-error.js";
import { custom, type Given, integer, list, number, type Option, text } from "../../support/options.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
import { defineCommand, json } from "../command.js";
import { latency, writeLatencyPlot } from "../latency-plot.js";
import { printResult, showWarnings } from "../output.js";
import { formatBlocks } from "../page-text.js";

const EXIT_INTERRUPTED = 130;
const MAX_PORT = 65_535;

function address(describe: string): Option<TcpAddress> {
  const fromText = (text: string): TcpAddress => {
    const [, host, port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(text) ?? [];
    return { host, port: Number(port) };
  };
  return custom(describe, "an address: PORT or HOST:PORT", (value) => (value as TcpAddress).port <= MAX_PORT, fromText);
}

function toStartValue(text: string): [string, number] {
  const [, name = "", word = ""] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  const value = word.trim().toLowerCase();
  if (value === "true" || value === "false") return [name.trim(), Number(value === "true")];
  return [name.trim(), value === "" ? Number.NaN : Number(value)];
}

const startValue = custom<readonly [string, number]>(
  "Start value of a variable of the FMU, as NAME=VALUE; may be repeated",
  "NAME=VALUE, with a number, true or false",
  (value) => Number.isFinite((value as [string, number])[1]),
  toStartValue,
);

const OPTIONS = {
  fmu: text("FMI 2.0 or 3.0 co-simulation FMU that is the plant"),
  // A comma within brackets is part of a name.
  set: list(startValue, (text) => text.split(/,(?![^[]*\])/)),
  fmuStep: { ...number("Move the FMU only in steps of this many seconds", 1e-9, 1e6), defaultText: "as it needs" },
  listen: address("Wait for the plant on TCP [HOST:]PORT; loopback by default"),
  connect: address("Connect to the plant on TCP [HOST:]PORT; loopback by default"),
  serial: text("Serial device that the plant is on"),
  baud: { ...integer("Speed of the serial device", 50, 100_000_000), defaultText: "115200" },
  replay: text("Repeat this recording, with its settings and no plant"),
  ...HIL_OPTIONS,
  policy: {
    ...list(text("Policy, or a .ts file; a list runs the plant once for each")),
    defaultText: HIL_OPTIONS.policy.defaultText,
  },
  plot: text("Plot the signals in this SVG file, with every sample in a CSV file beside it"),
  latency,
  json,
};

type Options = Given<typeof OPTIONS>;

/** Undefined for a replay. */
function choosePlant(
  { fmu, set = [], fmuStep, listen, connect, serial, baud, replay }: Options,
  command: readonly string[],
): PlantChoice | undefined {
  if ([command[0], fmu, listen, connect, serial, replay].filter((way) => way !== undefined).length !== 1) {
    throw new InputError(
      "hil: name one plant; give its command after --, or one of --fmu, --listen, --connect, --serial and --replay",
    );
  }
  if (fmu !== undefined) return { fmu: { file: fmu, set, stepSeconds: fmuStep } };
  if (listen)
    return { listen, onListening: ({ host, port }) => process.stderr.write(`listening on ${host}:${port}\n`) };
  if (connect) return { connect };
  if (serial !== undefined) return { serial, baudRate: baud };
  return replay === undefined ? { command } : undefined;
}

function findBadCombination(options: Options): string | undefined {
  const { rate, warmUp, clock, record, replay, policy = [], plot, ticks = HIL_OPTIONS.ticks.default } = options;
  if ((warmUp ?? 0) >= ticks) return "--warm-up: no tick is left to measure; lower it, or raise --ticks";
  if ((rate ?? warmUp) !== undefined && clock !== "paced")
    return "--rate and --warm-up mean nothing in lockstep; add --clock paced";
  if (record && policy.length > 1) return "--record: a recording holds one run; give one policy";
  if (record && replay) return "--record: a replay is not recorded again; give --record or --replay";
  if ((options.set || options.fmuStep) && !options.fmu) return "--set and --fmu-step are for an FMU; add --fmu";
  if (options.baud && !options.serial) return "--baud: is the speed of a serial device; add --serial";
  if (plot && !plot.endsWith(".svg")) return `--plot: "${plot}" is no SVG file; end its name with .svg`;
  return undefined;
}

/** A run that does not end well, or cannot start, is the last. */
async function* runEachPolicy(
  path: string,
  plant: PlantChoice,
  { policy: policies, ...options }: Options,
  listener: HilOptions["listener"],
): AsyncGenerator<HilResult> {
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => interruption.abort());
  const shared: HilOptions = { ...options, listener, workloads: new Map(), signal: interruption.signal };
  for (const policy of policies ?? [undefined]) {
    const result = await runWithPlant(path, plant, { ...shared, policy });
    yield result;
    if (result.error !== undefined) throw new InputError(result.error);
    if (result.reason === "interrupted") {
      process.exitCode = EXIT_INTERRUPTED;
      return;
    }
  }
}

async function show(results: readonly HilResult[], options: Options, plot?: SignalPlot): Promise<void> {
  const isComparison = options.replay === undefined && (options.policy?.length ?? 1) > 1;
  if (isComparison) showWarnings([...new Set(results.flatMap(({ warnings }) => warnings))]);
  const document = isComparison ? { runs: results, machineNote: results[0].machineNote } : results[0];
  printResult(options.json, document, () =>
    formatBlocks([{ table: summaryTable(results) }, ...latencyTables(results)]),
  );
  showWarnings(await plot?.finish(results));
  const runs = results.map(({ settings, latency }) => ({ policy: policyLabel(settings.policy), latency }));
  await writeLatencyPlot(options.latency, runs);
}

/** The runs that were made are shown even if one fails. */
async function runAndShow(path: string, plant: PlantChoice, options: Options, plot?: SignalPlot): Promise<void> {
  const results: HilResult[] = [];
  try {
    for await (const result of runEachPolicy(path, plant, options, plot?.listener.bind(plot))) results.push(result);
  } finally {
    if (results.length > 0) await show(results, options, plot);
  }
}

async function replayAndShow(path: string, options: Options, plot?: SignalPlot): Promise<void> {
  const given = { ...options, policy: options.policy?.join(), listener: plot?.listener.bind(plot) };
  const result = await replayRecording(path, String(options.replay), given);
  await show([result], options, plot);
  const { firstDifference, otherTiming } = result.replay;
  if (firstDifference === undefined || otherTiming) return;
  throw new InputError(
    `${firstDifference}: the replay differs from here on; use the workloads and the policy that made the recording`,
  );
}

export default defineCommand({
  operand: { name: "taskset", describe: "a task set in JSON, YAML, CSV or SimSo XML" },
  rest: "the plant's command",
  options: OPTIONS,
  examples: [
    ["rmtp hil tasks.json --fmu plant.fmu --set load=0.2", "Close the loop round an FMU"],
    ["rmtp hil tasks.json --record run.jsonl -- python3 plant.py", "Run a plant as a child process"],
    ["rmtp hil tasks.json --replay run.jsonl", "Repeat that run without the plant"],
    ["rmtp hil tasks.json --clock paced --listen 5555", "Follow the wall clock, with a plant on TCP"],
    ["rmtp hil tasks.json --policy mc,dmc --plot a.svg -- ./plant", "Compare policies"],
  ],
  async run(options, { operand, rest }) {
    const plant = choosePlant(options, rest);
    const problem = findBadCombination(options);
    if (problem) throw new InputError(problem);
    claimOutputs([options.record, ...plotOutputs(options.plot), options.latency]);
    for (const word of [...rest, options.fmu ?? []].flat()) refuseIfOutput(word);
    const plot = options.plot === undefined ? undefined : new SignalPlot(options.plot);
    try {
      await (plant ? runAndShow(operand, plant, options, plot) : replayAndShow(operand, options, plot));
    } finally {
      plot?.abandon();
    }
  },
});
