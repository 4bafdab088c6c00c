/** What GDB's `monitor` command tells of the machine. */
import { ContextState } from "../../emulator/core/context.js";
import type { Emulator } from "../../emulator/emulator.js";
import { printable } from "../../emulator/programs/symbols.js";
import type { DebuggedTask } from "./debugged-task.js";

const HELP = [
  "monitor cycle      the cycle by which all before the stop has committed",
  "monitor tick       the timer's tick in which that lies",
  "monitor counters   the selected task's cycles, instructions, misses and stalls",
  "monitor            all three",
];

const HALTS = {
  [ContextState.Ready]: "not running",
  [ContextState.Returned]: "finished",
  [ContextState.Exited]: "exited",
  [ContextState.Faulted]: "faulted",
};

export function describeState({ threads }: Emulator, { context }: DebuggedTask): string {
  const thread = threads.find((each) => each.context === context && each.isRunning);
  return thread && context.state === ContextState.Ready ? `on hardware thread ${thread.index}` : HALTS[context.state];
}

/** Gives the lines of the answer. */
export function monitor(command: string, emulator: Emulator, cycle: number, task: DebuggedTask): string[] {
  const { stallCycles, ...counts } = task.counters(emulator.cycle);
  const stalls = Object.entries(stallCycles).map(([kind, cycles]) => [`stallCycles.${kind}`, cycles]);
  const answers = {
    cycles: [`cycle ${cycle}`],
    ticks: [`tick ${Math.floor(cycle / emulator.timer.periodCycles)}`],
    counters: [
      `counters of ${printable(task.name)}:`,
      ...[...Object.entries(counts), ...stalls].map(([name, count]) => `  ${name} ${count}`),
    ],
  };
  const word = command.trim();
  const lines = Object.entries(answers).flatMap(([name, answer]) => (name.startsWith(word) ? answer : []));
  return lines.length > 0 ? lines : HELP;
}
