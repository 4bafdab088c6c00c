import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { Command, Encoding } from "./protocol.js";

interface JobInput {
  readonly n?: number;
  readonly data?: Uint8Array;
}

interface TaskInputs {
  nextJob: number;
  input?: JobInput;
  burst?: JobInput;
  burstJobs: number;
}

export interface InputCounts {
  /** Releases that took the plant's input or burst. */
  supplied: number;
  /** Releases that fell back on the task set's own n, with no data. */
  defaulted: number;
  /** Inputs that were discarded, since the job that they named had been released. */
  late: number;
}

const NOT_BASE64 = /[^A-Za-z0-9+/=]/;

/** What the plant has sent for coming releases: at most one input and one burst for each task. */
export class PendingInputs {
  readonly counts: InputCounts = { supplied: 0, defaulted: 0, late: 0 };
  private readonly states: TaskInputs[];
  private readonly indexByName: ReadonlyMap<string, number>;

  constructor(private readonly taskSet: TaskSet) {
    this.states = taskSet.tasks.map(() => ({ nextJob: 0, burstJobs: 0 }));
    this.indexByName = new Map(taskSet.tasks.map(({ name }, index) => [name, index]));
  }

  accept(command: Command<"input" | "burst">, encoding: Encoding, place: string): void {
    const refuse = (problem: string): never => {
      throw new InputError(`${place}: ${problem}`);
    };
    const index =
      this.indexByName.get(command.task) ??
      refuse(`task: there is no task ${quote(command.task)}; name one of the task set`);
    const [{ hiLimit }, state] = [this.taskSet.tasks[index], this.states[index]];
    const { n, data: text } = command;
    if (n !== undefined && n > hiLimit)
      refuse(`n: ${n} is above the task's hiLimit of ${hiLimit}; give less, or raise it`);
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
    if (job < state.nextJob) this.counts.late++;
    else state.input = { n, data };
  }

  /** Call once for each release. A burst wins over an input. */
  take(task: number): JobInput | undefined {
    const state = this.states[task];
    const input = state.burstJobs > 0 ? state.burst : state.input;
    state.burstJobs = Math.max(0, state.burstJobs - 1);
    state.input = undefined;
    state.nextJob++;
    this.counts[input ? "supplied" : "defaulted"]++;
    return input;
  }
}
