/** `npm run bench`: speed beside our peers, and the fast engine's error. */
import { basename } from "node:path";
import { geometricMean, mean } from "simple-statistics";
import { CASES, compareEngines, type Subject } from "../bench/speed/accuracy.js";
import { cProgramNames, roundsFor, withCProgram } from "../bench/speed/c-programs.js";
import { measureFmuLoop } from "../bench/speed/fmu-loop.js";
import { elfFilesIn } from "../bench/speed/outside.js";
import { measurePacedLateness } from "../bench/speed/paced.js";
import { describePageSpeed, measurePage } from "../bench/speed/page.js";
import { compareOwnWithQemu, compareWithQemu, type EngineSpeed, type QemuComparison } from "../bench/speed/qemu.js";
import type { RaceOptions } from "../bench/speed/race.js";
import { compareWithSimso } from "../bench/speed/simso.js";
import { compareStartUp, type StartUp } from "../bench/speed/start-up.js";
import { InputError } from "../emulator/input-error.js";
import { flag, integer, text } from "../support/options.js";
import { loadProgram } from "../toolchain/load.js";
import { defineCommand, runCommand } from "./command.js";
import { formatTable } from "./output.js";
import { runMain } from "./process.js";

/** Of one copy, for accuracy: several times what the fast engine runs exactly. The sizes give about as many. */
const ACCURACY_INSTRUCTIONS = 4e6;
const WORKLOAD_SIZES = {
  qsort: 4000,
  "qsort-large": 2000,
  "bubble-sort": 1000,
  "image-filter": 4000,
  "shortest-paths": 3000,
  fft: 4000,
};
/** In a shorter outside program, qemu's start would count for too much. */
const MIN_TIMED_INSTRUCTIONS = 100e6;
const DEFAULT_TURNS = 3;

const millions = (perSecond: number): string => (perSecond / 1e6).toFixed(perSecond < 1e8 ? 1 : 0);
const percent = (share: number): string => (100 * share).toFixed(1);
const fraction = (ratio: number): string => `1/${(1 / ratio).toFixed(1)}`;

function printSpeedTable(comparisons: ReadonlyMap<string, QemuComparison>): void {
  const cells = ({ instructionsPerSecond, ratio, realTimeFactor }: EngineSpeed): string[] => [
    millions(instructionsPerSecond),
    fraction(ratio),
    realTimeFactor.toFixed(2),
  ];
  const rows = [["program", "qemu", "detailed", "of qemu", "x real time", "fast", "of qemu", "x real time"]];
  for (const [name, { qemuInstructionsPerSecond, detailed, fast }] of comparisons) {
    rows.push([name, millions(qemuInstructionsPerSecond), ...cells(detailed), ...cells(fast)]);
  }
  console.log(`Millions of instructions a second; our engines run 7 busy threads.\n${formatTable(rows)}\n`);
}

function printErrorTable(headings: readonly string[], errors: ReadonlyMap<string, readonly number[]>): void {
  const sizes = headings.map((_, column) => [...errors.values()].map((row) => Math.abs(row[column])));
  const rows = [
    ["program", ...headings],
    ...[...errors].map(([name, row]) => [name, ...row.map(percent)]),
    ["mean size", ...sizes.map((column) => percent(mean(column)))],
    ["worst", ...sizes.map((column) => percent(Math.max(...column)))],
  ];
  console.log(`Error of the fast engine's cycles, in %.\n${formatTable(rows)}\n`);
}

async function printEngineSpeeds(programs: readonly string[], race: RaceOptions): Promise<void> {
  const comparisons = new Map<string, QemuComparison>();
  for (const name of programs) comparisons.set(`${name}.c`, await compareOwnWithQemu(name, race));
  printSpeedTable(comparisons);
  const { bare, withGlibc } = await compareStartUp(race);
  const times = ({ detailed, fast }: StartUp): string => `${detailed.toFixed(1)} (${fast.toFixed(1)} on fast)`;
  console.log(`exec of a tiny program, in times node -e 0: ${times(bare)}; with glibc ${times(withGlibc)}.\n`);
}

async function printOtherSpeeds(simsoFolder: string | undefined, { turns }: RaceOptions): Promise<void> {
  if (simsoFolder === undefined) console.log("SimSo is left out; name a copy of it with --simso FOLDER.\n");
  else {
    const { ticksPerSecond, simsoTicksPerSecond, ratio, edfRatio } = await compareWithSimso(simsoFolder, { turns });
    const rates = `${millions(ticksPerSecond)} million ticks a second, against ${Math.round(simsoTicksPerSecond)}`;
    console.log(`PD2 on the ideal engine: ${Math.round(ratio)} times SimSo (${rates}).`);
    console.log(
      `EDF on one worker: at least ${Math.round(edfRatio)} times SimSo's jobs a second, with up to 100,000 ticks to each of SimSo's.\n`,
    );
  }

  const paced = await measurePacedLateness();
  console.log(
    `14 tasks paced at 100 MHz on the fast engine, for ${paced.ticks} ticks: busy ${percent(paced.load)}% of the time; ` +
      `lateness median ${paced.medianMs.toFixed(2)} ms, p99 ${paced.p99Ms.toFixed(2)} ms, maximum ${paced.maxMs.toFixed(2)} ms. ` +
      `The ${paced.warmUpTicks} ticks of warm-up before them lost ${Math.round(paced.warmUpSlipMs)} ms.`,
  );
  const loop = await measureFmuLoop();
  console.log(
    `${loop.tasks} tasks round the motor's FMU, in lockstep for ${loop.emulatedSeconds.toFixed(1)} s: ` +
      `${loop.realTimeFactor.toFixed(1)} times real time.`,
  );
  console.log(`\n${describePageSpeed(await measurePage())}`);
}

async function printOwnAccuracy(): Promise<void> {
  const errors = new Map<string, number[]>();
  const measure = (name: string, subject: Subject): void => {
    errors.set(
      name,
      Object.values(CASES).map((each) => compareEngines(subject, each).error),
    );
  };
  for (const [name, size] of Object.entries(WORKLOAD_SIZES)) measure(name, { program: await loadProgram(name), size });
  for (const name of cProgramNames()) {
    measure(`${name}.c`, {
      program: await withCProgram(name, await roundsFor(name, ACCURACY_INSTRUCTIONS), loadProgram),
    });
  }
  printErrorTable(Object.keys(CASES), errors);
}

/** The error on each program, and unless there is no `race`, the speed on the long ones. One that fails is left out. */
async function printOutside(folder: string, race: RaceOptions | undefined): Promise<void> {
  const errors = new Map<string, number[]>();
  const speeds = new Map<string, QemuComparison>();
  for (const path of elfFilesIn(folder)) {
    try {
      const program = await loadProgram(path);
      const [one, seven] = [1, 7].map((threads) => compareEngines({ program }, { threads }));
      errors.set(basename(path), [one.error, seven.error]);
      if (race && one.instructions >= MIN_TIMED_INSTRUCTIONS) speeds.set(basename(path), compareWithQemu(path, race));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      console.log(`Left out: ${error.message}`);
    }
  }
  if (errors.size === 0) throw new InputError(`${folder}: none of its programs ran to its end`);
  printErrorTable(["1 thread", "7 threads"], errors);
  if (!race) return;
  if (speeds.size === 0)
    return console.log(`None has the ${MIN_TIMED_INSTRUCTIONS / 1e6} million instructions to be timed.`);
  printSpeedTable(speeds);
  const ratioOf = (engine: "detailed" | "fast"): string =>
    fraction(geometricMean([...speeds.values()].map((speed) => speed[engine].ratio)));
  console.log(`Geometric mean: detailed ${ratioOf("detailed")} of qemu, fast ${ratioOf("fast")}.`);
}

const command = defineCommand({
  options: {
    all: flag("Time all our C programs, not only the sort"),
    elf: text("Measure on the static mipsel programs in this folder instead"),
    accuracy: flag("Only compare the engines' cycles"),
    engines: flag("Only time the engines"),
    page: flag("Only time the page of rmtp ui, in Chromium"),
    simso: text("Folder with a copy of SimSo's repository"),
    turns: integer(`Turns that we and each peer take; the fastest counts (default ${DEFAULT_TURNS})`, 1, 100),
    cpuTime: flag("Time them by processor time, not by the wall clock"),
  },
  examples: [
    ["npm run bench -- --all", "Every program beside qemu"],
    ["npm run bench -- --elf tacle", "Error and speed on a folder of outside programs"],
  ],
  async run({ all, elf, accuracy, engines, page, simso, turns = DEFAULT_TURNS, cpuTime }) {
    const race = { turns, cpuTime };
    if (page) console.log(describePageSpeed(await measurePage()));
    else if (elf !== undefined) await printOutside(elf, accuracy ? undefined : race);
    else if (accuracy) await printOwnAccuracy();
    else {
      await printEngineSpeeds(all ? cProgramNames() : ["sort"], race);
      if (!engines) await printOtherSpeeds(simso, race);
    }
  },
});

await runMain(() =>
  runCommand("npm run bench --", "Measure speed and accuracy beside our peers", command, process.argv.slice(2)),
);
