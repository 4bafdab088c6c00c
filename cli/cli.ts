/** Finds the command that was named, and runs it. A command's code is loaded only then. */
import { InputError } from "../emulator/input-error.js";
import { packagePath } from "../support/package-path.js";
import { quote } from "../support/quote.js";
import { readText } from "../support/read-text.js";
import { nearestName } from "../support/suggest.js";
import { type AnyCommand, runCommand } from "./command.js";
import { formatOverview } from "./help.js";
import { runMain } from "./process.js";

const COMMANDS: Record<string, [summary: string, load: () => Promise<{ default: AnyCommand }>]> = {
  reproduce: [
    "Repeat the paper's measurements and evaluation, and write a report",
    () => import("./commands/reproduce.js"),
  ],
  wcet: [
    "Measure a workload's cycles, fit them to its input size, and convert them to ticks",
    () => import("./commands/wcet.js"),
  ],
  fit: ["Fit a WCET function to cycles that were measured elsewhere", () => import("./commands/fit.js")],
  calibrate: ["Find the machine description that fits cycles from a board", () => import("./commands/calibrate.js")],
  overhead: ["Measure the cycles that the scheduler takes in each tick", () => import("./commands/overhead.js")],
  check: ["Show how a task set is understood, and whether it is accepted", () => import("./commands/check.js")],
  run: ["Run a task set, and show what became of its jobs", () => import("./commands/run.js")],
  ui: ["Serve the emulator as a page for a browser", () => import("./commands/ui.js")],
  generate: ["Generate random task sets", () => import("./commands/generate.js")],
  sweep: ["Compare policies on generated task sets, over a range of utilizations", () => import("./commands/sweep.js")],
  submit: ["Run a sweep as a Slurm job array, and merge it", () => import("./commands/submit.js")],
  merge: ["Join the shards of a sweep", () => import("./commands/merge.js")],
  executed: ["Show where executed task sets depart from ideal ones, and why", () => import("./commands/executed.js")],
  "wcet-scale": [
    "Count misses and needless drops when the WCET function is too small or too large",
    () => import("./commands/wcet-scale.js"),
  ],
  exec: ["Run a static MIPS program, or one job of a workload", () => import("./commands/exec.js")],
  hil: ["Run a task set with an outside process as its plant", () => import("./commands/hil.js")],
  machine: ["Show the machine description in force", () => import("./commands/machine.js")],
};

const EXAMPLES = [
  ["rmtp reproduce", "Repeat the paper, and write out/report.html"],
  ["rmtp wcet qsort --threads 1", "Measure qsort alone on the processor"],
  ["rmtp overhead --policy guarded", "Measure a policy's cycles in each tick"],
  ["rmtp run tasks.json --out run", "Run a task set, and draw its Gantt chart"],
  ["rmtp help hil", "Show a command's options and examples"],
] as const;

function unknownCommand(word: string | undefined): InputError {
  if (word === undefined) return new InputError("name a command (see --help)");
  const nearest = nearestName(word, Object.keys(COMMANDS));
  return new InputError(`unknown command ${quote(word)}${nearest ? `; did you mean ${nearest}?` : " (see --help)"}`);
}

void runMain(async () => {
  const given = process.argv.slice(2);
  const words = given[0] === "help" ? [...given.slice(1), "--help"] : given;
  const own = words.slice(0, words.includes("--") ? words.indexOf("--") : undefined);
  if (own.includes("--version")) return console.log(JSON.parse(readText(packagePath("package.json"))).version);
  // Options may stand before the command.
  const place = own[0]?.startsWith("-") ? own.findIndex((word) => Object.hasOwn(COMMANDS, word)) : 0;
  const name: string | undefined = own[place];
  if (name === undefined && (own.includes("--help") || own.includes("-h"))) {
    return console.log(
      formatOverview(
        Object.entries(COMMANDS).map(([name, [summary]]) => [name, summary]),
        EXAMPLES,
      ),
    );
  }
  if (name === undefined || !Object.hasOwn(COMMANDS, name))
    throw unknownCommand(name ?? own.find((word) => !word.startsWith("-")));
  const [summary, load] = COMMANDS[name];
  await runCommand(`rmtp ${name}`, summary, (await load()).default, words.toSpliced(place, 1));
});
