import { plotOutputs, writeSignalPlot } from "../../bench/hil/figure.js";
import { runWithPlant } from "../../bench/hil/hil.js";
import { HIL_OPTIONS } from "../../bench/hil/options.js";
import { replayRecording } from "../../bench/hil/replay.js";
import type { HilResult } from "../../bench/hil/result.js";
import { summaryTable } from "../../bench/hil/summary.js";
import type { PlantAddress, TcpAddress } from "../../bench/hil/transports.js";
import { InputError } from "../../emulator/input-error.js";
import { custom, type Given, integer, list, type Option, text } from "../../support/options.js";
import { claimOutputs, refuseIfOutput } from "../../support/outputs.js";
import { defineCommand, json } from "../command.js";
import { formatTable, printResult, showWarnings } from "../output.js";

const EXIT_INTERRUPTED = 130;
const MAX_PORT = 65_535;

function address(describe: string): Option<TcpAddress> {
  const fromText = (text: string): TcpAddress => {
    const [, host, port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(text) ?? [];
    return { host, port: Number(port) };
  };
  return custom(describe, "an address: PORT or HOST:PORT", (value) => (value as TcpAddress).port <= MAX_PORT, fromText);
}

const OPTIONS = {
  listen: address("Wait for the plant on TCP [HOST:]PORT; loopback by default"),
  connect: address("Connect to the plant on TCP [HOST:]PORT; loopback by default"),
  serial: text("Serial device that the plant is on"),
  baud: { ...integer("Its speed", 50, 100_000_000), defaultText: "115200" },
  replay: text("Repeat this recording, with its settings and no plant"),
  ...HIL_OPTIONS,
  policy: {
    ...list(text("Policy, or a .ts file; a list runs the plant once for each")),
    defaultText: HIL_OPTIONS.policy.defaultText,
  },
  plot: text("Plot the plant's signals in this SVG file"),
  json,
};

type Options = Given<typeof OPTIONS>;

/** Undefined for a replay. */
function choosePlant(
  { listen, connect, serial, baud, replay }: Options,
  command: readonly string[],
): PlantAddress | undefined {
  if ([command[0], listen, connect, serial, replay].filter((way) => way !== undefined).length !== 1) {
    throw new InputError(
      "hil: name one plant; give its command after --, or one of --listen, --connect, --serial and --replay",
    );
  }
  if (listen)
    return { listen, onListening: ({ host, port }) => process.stderr.write(`listening on ${host}:${port}\n`) };
  if (connect) return { connect };
  if (serial !== undefined) return { serial, baudRate: baud };
  return replay === undefined ? { command } : undefined;
}

function checkCombination(options: Options): void {
  const {
    rate,
    warmUp,
    clock,
    record,
    replay,
    policy = [],
    plot,
    baud,
    serial,
    ticks = HIL_OPTIONS.ticks.default,
  } = options;
  const faults = {
    "--warm-up: no tick is left to measure; lower it, or raise --ticks": (warmUp ?? 0) >= ticks,
    "--rate and --warm-up mean nothing in lockstep; add --clock paced":
      (rate ?? warmUp) !== undefined && clock !== "paced",
    "--record: a recording holds one run; give one policy": record && policy.length > 1,
    "--record: a replay is not recorded again; give --record or --replay": record && replay,
    "--baud: is the speed of a serial device; add --serial": baud && !serial,
    [`--plot: "${plot}" is no SVG file; end its name with .svg`]: plot && !plot.endsWith(".svg"),
  };
  for (const [message, isFault] of Object.entries(faults)) if (isFault) throw new InputError(message);
}

/** A run that does not end well is the last. */
async function runEachPolicy(
  path: string,
  plant: PlantAddress,
  { policy: policies, ...options }: Options,
): Promise<HilResult[]> {
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.on(name, () => interruption.abort());
  const results: HilResult[] = [];
  for (const policy of policies ?? [undefined]) {
    const result = await runWithPlant(path, plant, { ...options, policy, signal: interruption.signal });
    results.push(result);
    if (result.reason === "interrupted") process.exitCode = EXIT_INTERRUPTED;
    if (result.reason === "interrupted" || result.reason === "error") break;
  }
  return results;
}

async function show(results: readonly HilResult[], isComparison: boolean, { json, plot }: Options): Promise<void> {
  if (isComparison) showWarnings([...new Set(results.flatMap(({ warnings }) => warnings))]);
  printResult(json, isComparison ? { runs: results } : results[0], () => formatTable(summaryTable(results)));
  if (plot === undefined) return;
  if (results.some(({ signals }) => signals.length > 0)) await writeSignalPlot(plot, results);
  else showWarnings(["the plant sent no samples, so there is no plot"]);
}

async function replayAndShow(path: string, recording: string, options: Options): Promise<void> {
  const result = await replayRecording(path, recording, options);
  await show([result], false, options);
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
    ["rmtp hil tasks.json --record run.jsonl -- python3 plant.py", "Run a plant as a child process"],
    ["rmtp hil tasks.json --replay run.jsonl", "Repeat that run without the plant"],
    ["rmtp hil tasks.json --clock paced --listen 5555", "Follow the wall clock, with a plant on TCP"],
    ["rmtp hil tasks.json --policy mc,dmc --plot a.svg -- ./plant", "Compare policies"],
  ],
  async run(options, { operand, rest }) {
    const plant = choosePlant(options, rest);
    checkCombination(options);
    claimOutputs([options.record, ...plotOutputs(options.plot)]);
    for (const word of rest) refuseIfOutput(word);
    if (plant === undefined) return replayAndShow(operand, String(options.replay), options);
    const results = await runEachPolicy(operand, plant, options);
    await show(results, (options.policy?.length ?? 1) > 1, options);
    const error = results.at(-1)?.error;
    if (error !== undefined) throw new InputError(error);
  },
});
