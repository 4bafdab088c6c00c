import type { Argv, CommandModule } from "yargs";
import type { HilResult } from "../../bench/hil/result.js";
import type { PlantAddress, TcpAddress } from "../../bench/hil/transports.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import {
  engineOption,
  integerOption,
  jsonOption,
  machineOption,
  numberOption,
  seedOption,
  textOption,
} from "../options.js";
import { loadTaskSet, taskSetOptions } from "../task-set-options.js";

const EXIT_INTERRUPTED = 130;
const MAX_PORT = 65_535;

function addressOption(name: string, describe: string) {
  const coerce = (text: string): TcpAddress => {
    const [, host, port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(text) ?? [];
    if (Number(port) <= MAX_PORT) return { host, port: Number(port) };
    throw new InputError(`--${name}: "${text}" is no address; write PORT or HOST:PORT`);
  };
  return { ...textOption(describe), coerce } as const;
}

const builder = (yargs: Argv) =>
  yargs
    .usage("$0 hil <taskset> [options] [-- PLANT COMMAND]\n\nRun a task set with an outside process as its plant")
    .positional("taskset", { describe: "Task-set file", type: "string", demandOption: true })
    .options({
      listen: addressOption("listen", "Wait for the plant on TCP [HOST:]PORT; loopback by default"),
      connect: addressOption("connect", "Connect to the plant on TCP [HOST:]PORT; loopback by default"),
      serial: textOption("Serial device that the plant is on"),
      baud: { ...integerOption("baud", "Its speed (default 115200)", 50, 100_000_000), implies: "serial" },
      replay: { ...textOption("Repeat this recording, with its settings and no plant"), conflicts: "record" },
      record: textOption("Write a recording to this file"),
      clock: {
        describe: "What moves time: the plant, or the wall clock",
        choices: ["lockstep", "paced"] as const,
        default: "lockstep" as const,
        requiresArg: true,
      },
      rate: numberOption("rate", "Speed of the paced clock, as a multiple of real time (default 1)", 1e-6, 1e6),
      "warm-up": integerOption(
        "warm-up",
        "Paced ticks in which lost time is reported but not made up (default 0)",
        0,
        LIMITS.ticks,
      ),
      timeout: { ...numberOption("timeout", "Seconds that the plant may take to answer", 0.001, 1e6), default: 10 },
      policy: { ...textOption("Policy, or a .ts file; a list runs the plant once for each"), default: "dmc" },
      engine: engineOption(["detailed", "fast"], "fast"),
      ticks: { ...integerOption("ticks", "End the run after this many ticks", 1, LIMITS.ticks), default: 5000 },
      plot: textOption("Plot the plant's signals in this SVG file"),
      ...taskSetOptions,
      machine: machineOption,
      seed: seedOption,
      json: jsonOption,
    })
    .example("$0 hil tasks.json --record run.jsonl -- python3 plant.py", "Run a plant as a child process")
    .example("$0 hil tasks.json --replay run.jsonl", "Repeat that run without the plant")
    .example("$0 hil tasks.json --clock paced --listen 5555", "Follow the wall clock, with a plant on TCP")
    .example("$0 hil tasks.json --policy mc,dmc --plot a.svg -- ./plant", "Compare policies");

type Arguments = ReturnType<typeof builder> extends Argv<infer Parsed> ? Parsed & { "--"?: string[] } : never;

/** Undefined for a replay. */
function choosePlant(args: Arguments): PlantAddress | undefined {
  const { listen, connect, serial, replay } = args;
  const command = args["--"] ?? [];
  if ([command[0], listen, connect, serial, replay].filter((way) => way !== undefined).length !== 1) {
    throw new InputError(
      "hil: name one plant; give its command after --, or one of --listen, --connect, --serial and --replay",
    );
  }
  if (listen)
    return { listen, onListening: ({ host, port }) => process.stderr.write(`listening on ${host}:${port}\n`) };
  if (connect) return { connect };
  if (serial !== undefined) return { serial, baudRate: args.baud };
  return replay === undefined ? { command } : undefined;
}

function checkOptions({ rate, "warm-up": warmUp, clock, record, policy, plot, ticks }: Arguments): void {
  if ((warmUp ?? 0) >= ticks) throw new InputError("--warm-up: no tick is left to measure; lower it, or raise --ticks");
  if ((rate ?? warmUp) !== undefined && clock !== "paced")
    throw new InputError("--rate and --warm-up mean nothing in lockstep; add --clock paced");
  if (record !== undefined && policy.includes(","))
    throw new InputError("--record: a recording holds one run; give one policy");
  if (plot !== undefined && !plot.endsWith(".svg"))
    throw new InputError(`--plot: "${plot}" is no SVG file; end its name with .svg`);
}

/** A run that does not end well is the last. */
async function runEachPolicy(
  taskSet: TaskSet,
  plant: PlantAddress,
  machine: Machine,
  args: Arguments,
): Promise<HilResult[]> {
  const { runWithPlant } = await import("../../bench/hil/hil.js");
  const { engine, clock, rate, ticks, seed, record, timeout: timeoutSeconds, "warm-up": warmUpTicks } = args;
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => interruption.abort());
  const options = {
    engine,
    clock,
    rate,
    warmUpTicks,
    ticks,
    seed,
    record,
    timeoutSeconds,
    machine,
    signal: interruption.signal,
  };
  const results: HilResult[] = [];
  for (const policy of args.policy.split(",")) {
    const result = await runWithPlant(taskSet, plant, { ...options, policy });
    results.push(result);
    if (result.reason === "interrupted") process.exitCode = EXIT_INTERRUPTED;
    if (result.reason === "interrupted" || result.reason === "error") break;
  }
  return results;
}

async function show(results: readonly HilResult[], { json, plot, policy, replay }: Arguments): Promise<void> {
  const [{ summaryTable }, { formatTable, printResult }] = await Promise.all([
    import("../../bench/hil/summary.js"),
    import("../output.js"),
  ]);
  const isComparison = replay === undefined && policy.includes(",");
  printResult(json, isComparison ? { runs: results } : results[0], () => formatTable(summaryTable(results)));
  if (plot === undefined) return;
  if (results.every(({ signals }) => signals.length === 0)) {
    process.stderr.write("warning: the plant sent no samples, so there is no plot\n");
    return;
  }
  const { writeSignalPlot } = await import("../../bench/hil/figure.js");
  await writeSignalPlot(plot, results);
}

async function replayAndShow(taskSet: TaskSet, path: string, args: Arguments): Promise<void> {
  const { replayRecording } = await import("../../bench/hil/replay.js");
  const result = await replayRecording(taskSet, path);
  await show([result], args);
  const { isComplete, firstDifference } = result.replay;
  if (!isComplete) process.stderr.write(`warning: ${path} has no end, and was replayed as far as it goes\n`);
  if (firstDifference !== undefined) {
    throw new InputError(
      `${firstDifference}: the replay differs from here on; use the workloads, policy and version of rmtp that made the recording`,
    );
  }
}

export default {
  command: "hil <taskset>",
  describe: "Run a task set with an outside process as its plant",
  builder,
  async handler(args) {
    const plant = choosePlant(args);
    checkOptions(args);
    const { readMachine } = await import("../../support/read-machine.js");
    const { recordedMachine } = await import("../../bench/hil/recording.js");
    const machine = await (args.replay === undefined ? readMachine(args.machine) : recordedMachine(args.replay));
    const taskSet = await loadTaskSet(args.taskset, args, machine);
    if (plant === undefined) return replayAndShow(taskSet, String(args.replay), args);
    const results = await runEachPolicy(taskSet, plant, machine, args);
    await show(results, args);
    const error = results.at(-1)?.error;
    if (error !== undefined) throw new InputError(error);
  },
} satisfies CommandModule<object, Arguments>;
