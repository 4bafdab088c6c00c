/** `npm run bench`: speed beside our peers, or with --accuracy the fast engine's error. */
import { mean } from "simple-statistics";
import { cycleError, LATENCY_CASES, type Subject, THREAD_CASES } from "../bench/speed/accuracy.js";
import { cProgramNames, withCProgram } from "../bench/speed/c-programs.js";
import { measurePacedLateness } from "../bench/speed/paced.js";
import { compareWithQemu, type EngineSpeed } from "../bench/speed/qemu.js";
import { compareWithSimso } from "../bench/speed/simso.js";
import { flag, text } from "../support/options.js";
import { loadProgram } from "../toolchain/load.js";
import { defineCommand, runCommand } from "./command.js";
import { formatTable } from "./output.js";
import { runMain } from "./process.js";

/** Sizes that give each workload about a million instructions. */
const WORKLOAD_SIZES = {
  qsort: 1000,
  "qsort-large": 1000,
  "bubble-sort": 500,
  "image-filter": 1000,
  "shortest-paths": 1000,
  fft: 1000,
};

const millions = (perSecond: number): string => (perSecond / 1e6).toFixed(perSecond < 1e8 ? 1 : 0);
const percent = (share: number): string => (100 * share).toFixed(1);

async function printSpeeds(programs: readonly string[], simsoFolder: string | undefined): Promise<void> {
  const rows = [["program", "qemu", "detailed", "of qemu", "x real time", "fast", "of qemu", "x real time"]];
  const cells = ({ instructionsPerSecond, ratio, realTimeFactor }: EngineSpeed): string[] => [
    millions(instructionsPerSecond),
    `1/${(1 / ratio).toFixed(1)}`,
    realTimeFactor.toFixed(2),
  ];
  for (const name of programs) {
    const { qemuInstructionsPerSecond, detailed, fast } = await compareWithQemu(name);
    rows.push([name, millions(qemuInstructionsPerSecond), ...cells(detailed), ...cells(fast)]);
  }
  console.log(`Millions of instructions a second; our engines run 7 busy threads.\n${formatTable(rows)}\n`);

  if (simsoFolder === undefined) console.log("SimSo is left out; name a copy of it with --simso FOLDER.\n");
  else {
    const { ticksPerSecond, simsoTicksPerSecond, ratio } = await compareWithSimso(simsoFolder);
    const rates = `${millions(ticksPerSecond)} million ticks a second, against ${Math.round(simsoTicksPerSecond)}`;
    console.log(`PD2 on the ideal engine: ${Math.round(ratio)} times SimSo (${rates}).\n`);
  }

  const paced = await measurePacedLateness();
  console.log(
    `14 tasks paced at 100 MHz on the fast engine, for ${paced.ticks} ticks: busy ${percent(paced.load)}% of the time; ` +
      `lateness median ${paced.medianMs.toFixed(2)} ms, p99 ${paced.p99Ms.toFixed(2)} ms, maximum ${paced.maxMs.toFixed(2)} ms. ` +
      `The ${paced.warmUpTicks} ticks of warm-up before them lost ${Math.round(paced.warmUpSlipMs)} ms.`,
  );
}

async function printAccuracy(programs: readonly string[]): Promise<void> {
  const cases = [...THREAD_CASES, ...LATENCY_CASES];
  const rows = [
    [
      "program",
      ...cases.map(({ threads, changes }) => (changes ? `${threads}@${changes.memoryLatencyCycles}` : `${threads}`)),
    ],
  ];
  const errors: number[] = [];
  const measure = (name: string, subject: Subject): void => {
    const own = cases.map((each) => cycleError(subject, each));
    errors.push(...own.map(Math.abs));
    rows.push([name, ...own.map(percent)]);
  };
  for (const [name, size] of Object.entries(WORKLOAD_SIZES)) measure(name, { program: await loadProgram(name), size });
  for (const name of programs) measure(`${name}.c`, { program: await withCProgram(name, 2, loadProgram) });
  console.log(`Error of the fast engine's cycles in %, by threads@memory latency.\n${formatTable(rows)}`);
  console.log(`Mean ${percent(mean(errors))}%, worst ${percent(Math.max(...errors))}%.`);
}

const command = defineCommand({
  options: {
    simso: text("Folder with a copy of SimSo's repository"),
    all: flag("Time all the C programs, not only the sort"),
    accuracy: flag("Compare the engines' cycles instead"),
  },
  examples: [["npm run bench -- --all", "Every program beside qemu"]],
  async run({ simso, all, accuracy }) {
    if (accuracy) await printAccuracy(cProgramNames());
    else await printSpeeds(all ? cProgramNames() : ["sort"], simso);
  },
});

await runMain(() =>
  runCommand("npm run bench --", "Measure speed and accuracy beside our peers", command, process.argv.slice(2)),
);
