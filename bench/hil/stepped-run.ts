/** The loop of `hil` within a program: the caller plays the plant, and moves time itself. */

import type { TaskSetSource } from "../../runtime/runs/source.js";
import { loadSystem, type Reading } from "../../runtime/runs/system.js";
import { checkOptions, type Given, integer, refuser } from "../../support/options.js";
import { shareThread } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { describeValue } from "../../support/quote.js";
import { LIMITS } from "../../tasksets/task-set.js";
import { STEPPED_OPTIONS } from "./options.js";
import { type JobEvent, type JobName, PROTOCOL_VERSION, toCommand } from "./protocol.js";
import { type RunSetup, type RunSummary, SteeredRun, tickSeconds } from "./steered-run.js";

export type SteppedRunOptions = Given<typeof STEPPED_OPTIONS>;

/** Whatever is left out is the task set's own. */
interface JobInput {
  readonly n?: number;
  /** Text goes as UTF-8. */
  readonly data?: string | Uint8Array;
}

/** As the protocol has them, but a job's output is bytes. */
type Event =
  | Exclude<JobEvent, { type: "output" }>
  | (Omit<Extract<JobEvent, { type: "output" }>, "data"> & { readonly data: Uint8Array });

export interface SteppedRun {
  /** The tick that runs next. */
  readonly tick: number;
  readonly isOver: boolean;
  /** The length of a tick in emulated time. */
  readonly tickSeconds: number;
  /** The jobs that the next tick releases, with the task set's own n. */
  releases(): (JobName & { readonly n: number })[];
  /** For the task's next release. */
  input(task: string, input: JobInput): void;
  /** For its next `jobs` releases, in place of any input. n is by default its hiLimit. */
  burst(task: string, input?: JobInput & { readonly jobs?: number }): void;
  /** Gives signals new values, as of the tick that runs next. A name that no task uses is only reported. */
  write(signals: Readonly<Record<string, number>>): void;
  /** A signal's present value. */
  read(signal: string): number;
  /** That hardware thread executes nothing for so many ticks. */
  stall(worker: number, ticks: number): void;
  /** Runs one tick, or so many, and gives what happened in them. */
  step(ticks?: number): Promise<Event[]>;
  /** So far. */
  result(): Provenance<Pick<RunSetup, "engine" | "ticks"> & { readonly policy: string }> & RunSummary & Reading;
}

export async function startRun(source: TaskSetSource, given: SteppedRunOptions = {}): Promise<SteppedRun> {
  const options = checkOptions(STEPPED_OPTIONS, given);
  const { engine, ticks, seed, signal, onProgress } = options;
  const system = await loadSystem(source, options);
  const run = await SteeredRun.start(system, { engine, ticks, seed });
  const events: Event[] = [];
  run.listen({
    onEvent: (event) =>
      events.push(
        event.type === "output" ? { ...event, data: new Uint8Array(Buffer.from(event.data, "base64")) } : event,
      ),
  });
  const obey = (type: string, fields: object): void => run.obey(toCommand({ type, ...fields }, type), type);
  const encoded = ({ data, ...rest }: JobInput = {}): object => ({
    ...rest,
    data: data === undefined ? data : Buffer.from(data).toString("base64"),
  });
  obey("hello", { protocol: PROTOCOL_VERSION, encoding: "base64" });
  return {
    get tick() {
      return run.tick;
    },
    get isOver() {
      return run.isOver;
    },
    tickSeconds: tickSeconds(system.machine),
    releases: () => (run.isOver ? [] : run.releases()),
    input: (task, input) => obey("input", { task, ...encoded(input) }),
    burst: (task, input) => obey("burst", { task, ...encoded(input) }),
    write: (signals) => obey("write", { signals }),
    read: (name) =>
      run.readSignal(name) ?? refuser("read")(`there is no signal ${describeValue(name)}; name one of the task set`),
    stall: (worker, ticks) => obey("stall", { worker, ticks }),
    async step(count = 1) {
      const endTick = run.tick + integer("", 1, LIMITS.ticks).check(count, refuser("step"));
      await shareThread(signal);
      while (run.tick < endTick && !run.isOver) {
        run.step();
        onProgress?.(`running ${system.policy.name} on the ${engine} engine`, run.tick, ticks);
        if (run.tick < endTick) await shareThread(signal);
      }
      return events.splice(0);
    },
    result: () => ({
      ...provenance("hil", seed, { policy: system.policy.name, engine, ticks }, system.machine),
      ...system.reading,
      ...run.summarize(system.reading.warnings),
    }),
  };
}
