/** How far priority and a target IPC make a job's cycles independent of what runs beside it. */
import { max, min } from "simple-statistics";
import type { ThreadSettings } from "../../emulator/emulator.js";
import type { HostOptions } from "../../support/threads.js";
import { runGroups } from "./batch.js";
import type { TimedJob } from "./job-timer.js";
import { NEIGHBOURS, type Neighbours, neighbourJobs } from "./neighbours.js";
import { batchOf, jobOf, type Setup } from "./setup.js";

export type Control = "equal priority" | "top priority" | "target IPC";

/** A spread is the slowest job's cycles over the fastest's, less 1. */
export interface ControlResult {
  readonly control: Control;
  /** Over all inputs and neighbours. */
  readonly spread: number;
  /** Over the neighbours alone, for the input on which it is widest. */
  readonly neighbourSpread: number;
  readonly jobs: readonly { input: number; neighbours: Neighbours; cycles: number; ipc: number }[];
}

export interface IpcControl {
  readonly n: number;
  readonly inputs: number;
  /** The lowest over the inputs. */
  readonly soloIpc: number;
  readonly targetIpc: number;
  readonly controls: readonly ControlResult[];
}

/** The chip is published to hold a target below 80% of the solo IPC. */
const TARGET_SHARE_OF_SOLO = 0.75;
const INPUTS = 5;

const ipcOf = ({ instructions, cycles }: TimedJob): number => instructions / cycles;

function spreadOf(jobs: readonly { cycles: number }[]): number {
  const cycles = jobs.map((job) => job.cycles);
  return max(cycles) / min(cycles) - 1;
}

/** `byNeighbours` has a list for each of NEIGHBOURS, with a job for each input. */
function summarize(control: Control, byNeighbours: readonly TimedJob[][]): ControlResult {
  const jobs = byNeighbours.flatMap((timed, kind) =>
    timed.map((job, input) => ({ input, neighbours: NEIGHBOURS[kind], cycles: job.cycles, ipc: ipcOf(job) })),
  );
  const spreads = byNeighbours[0].map((_, input) => spreadOf(byNeighbours.map((timed) => timed[input])));
  return { control, spread: spreadOf(jobs), neighbourSpread: max(spreads), jobs };
}

/** At the middle one of the sizes. */
export async function measureIpcControl(setup: Setup, host: HostOptions): Promise<IpcControl> {
  const n = setup.sizes[Math.floor((setup.sizes.length - 1) / 2)];
  const jobs = Array.from({ length: INPUTS }, (_, input) => jobOf(setup, n, input));
  const measure = (control: Control, settings: ThreadSettings): Promise<TimedJob[][]> => {
    const groups = NEIGHBOURS.map((kind) => neighbourJobs(setup, kind, n)).map((neighbours) =>
      jobs.map((job) => batchOf(setup, [{ ...job, ...settings }], neighbours)),
    );
    return runGroups(`measuring with ${control}`, groups, host);
  };
  const priority = setup.machine.priorityLevels - 1;
  const equal = await measure("equal priority", {});
  const soloIpc = min(equal[NEIGHBOURS.indexOf("none")].map(ipcOf));
  const targetIpc = TARGET_SHARE_OF_SOLO * soloIpc;
  const controls = [
    summarize("equal priority", equal),
    summarize("top priority", await measure("top priority", { priority })),
    summarize("target IPC", await measure("target IPC", { priority, targetIpc })),
  ];
  return { n, inputs: INPUTS, soloIpc, targetIpc, controls };
}
