/** The pendulum of examples/hil, with the emulated chip in its loop, paced by the wall clock. */
import { STEPPED_OPTIONS } from "#bench/hil/options";
import { type SteppedRun, startRun } from "#bench/hil/stepped-run";
import { packagePath } from "#support/package-path";
import { readMachine } from "#support/read-machine";
import { readTaskSet } from "#tasksets/read";
import { LIMITS } from "#tasksets/task-set";
import type { Words } from "../state/words.js";
import { type JobContext, parseOptions } from "./job.js";
import { Pendulum } from "./pendulum.js";

const FRAME_MS = 16;
/** Time that is lost beyond this is not made up, so that the rod never races. */
const MAX_LAG_MS = 100;
/** A burst gives so many jobs of "sort" in a row their largest input. */
const BURST_JOBS = 12;

export type LoopOrder = { readonly type: "burst" } | { readonly type: "policy"; readonly policy: string };

/** What has happened since the frame before. Times are emulated seconds from the start of the loop. */
export interface LoopFrame {
  readonly policy: string;
  readonly seconds: number;
  readonly degrees: number;
  readonly overrunSeconds: readonly number[];
  /** Of the controller's jobs. */
  readonly lossSeconds: readonly number[];
  /** The controller's jobs that finished. */
  readonly answers: number;
}

/** The pendulum outlives a run: a change of policy boots another kernel under it. */
class Loop {
  private readonly overrunSeconds: number[] = [];
  private readonly lossSeconds: number[] = [];
  private answers = 0;

  constructor(
    private readonly run: SteppedRun,
    private readonly policy: string,
    private readonly pendulum: Pendulum,
    private readonly clockHz: number,
    private readonly bootSeconds: number,
  ) {}

  get seconds(): number {
    return this.bootSeconds + this.run.tick * this.run.tickSeconds;
  }

  burst(): void {
    this.run.burst("sort", { jobs: BURST_JOBS });
  }

  async step(): Promise<void> {
    const { run, pendulum, seconds } = this;
    pendulum.moveTo(seconds);
    if (run.releases().some(({ task }) => task === "control")) {
      run.input("control", {
        data: new Uint8Array(Float64Array.of(pendulum.radians, pendulum.radiansPerSecond).buffer),
      });
    }
    for (const event of await run.step()) {
      if (event.type === "overrun") this.overrunSeconds.push(seconds);
      else if (event.task !== "control") continue;
      else if (event.type !== "output") this.lossSeconds.push(seconds);
      else if (event.data.length > 0) {
        pendulum.moveTo(this.bootSeconds + event.cycle / this.clockHz);
        pendulum.torque = new DataView(event.data.buffer, event.data.byteOffset).getFloat64(0, true);
        this.answers++;
      }
    }
  }

  takeFrame(): LoopFrame {
    const { policy, seconds, answers } = this;
    this.answers = 0;
    return {
      policy,
      seconds,
      answers,
      degrees: (this.pendulum.radians * 180) / Math.PI,
      overrunSeconds: this.overrunSeconds.splice(0),
      lossSeconds: this.lossSeconds.splice(0),
    };
  }
}

/** It goes on until the page ends the worker. */
export async function loop(words: Words, { show, orders }: JobContext<LoopFrame>): Promise<LoopFrame> {
  const options = parseOptions(STEPPED_OPTIONS, words);
  const machine = await readMachine(options.machine);
  const { taskSet } = await readTaskSet(packagePath(words.operand), { machine });
  const pendulum = new Pendulum(options.seed ?? 1);
  const boot = async (policy: string, seconds: number): Promise<Loop> => {
    const run = await startRun(taskSet, { ...options, policy, ticks: LIMITS.ticks });
    return new Loop(run, policy, pendulum, machine.clockHz, seconds);
  };
  let current = await boot(options.policy ?? "dmc", 0);
  /** The wall time at which the loop's time was 0. */
  let originMs = performance.now();
  for (;;) {
    for (const order of orders.splice(0) as LoopOrder[]) {
      if (order.type === "burst") current.burst();
      else current = await boot(order.policy, current.seconds);
    }
    const startMs = performance.now();
    originMs = Math.max(originMs, startMs - 1000 * current.seconds - MAX_LAG_MS);
    const dueSeconds = (startMs - originMs) / 1000;
    while (current.seconds < dueSeconds && performance.now() < startMs + 2 * FRAME_MS) await current.step();
    show(current.takeFrame());
    await new Promise((resolve) => setTimeout(resolve, startMs + FRAME_MS - performance.now()));
  }
}
