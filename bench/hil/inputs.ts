/** The inputs and bursts that a plant sends ahead of their releases, and how many came in time. */
import { InputError } from "../../emulator/input-error.js";
import type { JobInput } from "../../runtime/runs/task-context.js";
import { hasSignals, type Wiring } from "../../runtime/signals/wiring.js";
import { quote } from "../../support/quote.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { Command, Encoding } from "./protocol.js";

interface TaskInputs {
  nextJob: number;
  input?: JobInput;
  burst?: JobInput;
  burstJobs: number;
  /** The plant has written a sensor that the task reads, since its last release. */
  hasNewSample: boolean;
  /** The plant has sent an input for it, or written such a sensor, at any time. */
  isFed: boolean;
  /** Releases that had nothing from the plant. */
  emptyReleases: number;
  /** Those of them whose input has not turned up since. */
  owedInputs: number;
}

export interface InputCounts {
  /** Releases that took the plant's input or burst, or a new value of a sensor. */
  readonly supplied: number;
  /** Releases that took none, though their task could have used one. */
  readonly defaulted: number;
  /** Those of them whose task the plant does feed. */
  readonly lacking: number;
  /** Inputs that came after the release that they were for. */
  readonly late: number;
}

/** Releases that the plant should have fed: of the tasks that it feeds, or of all if it has fed none. */
export function missingInputs({ supplied, defaulted, lacking }: InputCounts): number {
  return supplied === 0 ? defaulted : lacking;
}

const NOT_BASE64 = /[^A-Za-z0-9+/=]/;

/** What the plant has sent for coming releases: at most one input and one burst for each task. */
export class PendingInputs {
  private supplied = 0;
  private late = 0;
  private readonly states: TaskInputs[];
  private readonly indexByName: ReadonlyMap<string, number>;

  /** In lockstep the run waits for the plant, so only an input that names a past job can be late. */
  constructor(
    private readonly taskSet: TaskSet,
    private readonly wiring: Wiring,
    private readonly isPaced: boolean,
  ) {
    const fresh = { nextJob: 0, burstJobs: 0, hasNewSample: false, isFed: false, emptyReleases: 0, owedInputs: 0 };
    this.states = taskSet.tasks.map(() => ({ ...fresh }));
    this.indexByName = new Map(taskSet.tasks.map(({ name }, index) => [name, index]));
  }

  counts(): InputCounts {
    const { supplied, late, states, taskSet, wiring } = this;
    const counts = { supplied, defaulted: 0, lacking: 0, late };
    for (const [index, task] of taskSet.tasks.entries()) {
      const { isFed, emptyReleases } = states[index];
      const couldUseInput = wiring.sensorsOf(index).length > 0 || (task.workload !== undefined && !hasSignals(task));
      if (isFed || couldUseInput) counts.defaulted += emptyReleases;
      if (isFed) counts.lacking += emptyReleases;
    }
    return counts;
  }

  warnings(): string[] {
    const missing = missingInputs(this.counts());
    if (!this.isPaced || missing === 0) return [];
    const remedy = "send inputs a period early, or give a lower --rate or a --warm-up";
    return [`${missing} of ${this.supplied + missing} releases had no new input from the plant in time; ${remedy}`];
  }

  /** The plant has written this signal. */
  acceptSample(name: string): void {
    if (this.wiring.writers.has(name)) return;
    for (const task of this.wiring.readers.get(name) ?? []) {
      const state = this.states[task];
      if (!state.hasNewSample) this.noteArrival(state, false);
      state.hasNewSample = true;
    }
  }

  accept(command: Command<"input" | "burst">, encoding: Encoding, place: string): void {
    const refuse = (problem: string): never => {
      throw new InputError(`${place}: ${problem}`);
    };
    const index =
      this.indexByName.get(command.task) ??
      refuse(`task: there is no task ${quote(command.task)}; name one of the task set`);
    const [{ hiLimit, reads }, state] = [this.taskSet.tasks[index], this.states[index]];
    const { n, data: text } = command;
    if (n !== undefined && n > hiLimit)
      refuse(`n: ${n} is above the task's hiLimit of ${hiLimit}; give less, or raise it`);
    if (reads !== undefined && text !== undefined)
      refuse(`data: the data of ${quote(command.task)} is the signals that it reads; write those instead`);
    if (encoding === "base64" && NOT_BASE64.test(text ?? ""))
      refuse("data: is not base64; encode it as the hello said");
    const data = text === undefined ? undefined : Buffer.from(text, encoding);
    if (command.type === "burst") {
      state.burst = { n: n ?? hiLimit, data };
      state.burstJobs = command.jobs;
      return;
    }
    const { job = state.nextJob } = command;
    if (job > state.nextJob) refuse(`job: ${job} is not the task's next; give ${state.nextJob}, or leave it out`);
    if (job < state.nextJob || command.job === undefined) this.noteArrival(state, job < state.nextJob);
    if (job === state.nextJob) state.input = { n, data };
    state.isFed = true;
  }

  /** Call once for each release. A burst wins over an input. */
  take(task: number): JobInput | undefined {
    const state = this.states[task];
    const input = state.burstJobs > 0 ? state.burst : state.input;
    state.burstJobs = Math.max(0, state.burstJobs - 1);
    state.input = undefined;
    state.nextJob++;
    if (input || state.hasNewSample) this.supplied++;
    else {
      state.emptyReleases++;
      state.owedInputs++;
    }
    state.hasNewSample = false;
    return input;
  }

  /** In a paced run, an input that names no job is late if an earlier release still lacks one. */
  private noteArrival(state: TaskInputs, namesPastJob: boolean): void {
    if (namesPastJob || (this.isPaced && state.owedInputs > 0)) this.late++;
    state.owedInputs = Math.max(0, state.owedInputs - 1);
    state.isFed = true;
  }
}
