/** The ideal engine: the kernel runs natively and takes no time, and a job takes exactly its budget. */
import { NO_REQUESTS } from "../../emulator/devices/release-port.js";
import { InputError } from "../../emulator/input-error.js";
import { Signal } from "../../kernel/signals.js";
import { finishAtOnce, type Steps } from "../../support/progress.js";
import { inputStream } from "../../tasksets/inputs.js";
import { isSporadic } from "../../tasksets/releases.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import { adaptToIdealEngine } from "../../toolchain/ideal-kernel.js";
import { configureKernel, type KernelCall } from "./configure.js";
import { EventDecoder, type KernelEvent } from "./events.js";
import { IdealKernel, type World } from "./ideal-kernel.js";
import { compileModule } from "./native.js";
import type { Policy } from "./policies.js";
import { traitsOf } from "./policy-traits.js";
import type { EventSink } from "./protocol.js";
import { ReleaseDevice } from "./release-device.js";
import type { Responses } from "./responses.js";
import { type Counts, Tally } from "./tally.js";

export interface IdealRunOptions {
  readonly ticks: number;
  readonly seed: number;
  readonly tickCycles: number;
  readonly onEvent?: (event: KernelEvent) => void;
  readonly responses?: Responses;
  /** By task, in place of the seeded streams. */
  readonly inputs?: readonly (() => number)[];
}

/** A step covers about this many looks at a task: a few milliseconds. */
const TASK_VISITS_IN_A_STEP = 200_000;
/** Past this tick of its own, a kernel that goes from event to event moves its origin of time. */
const REBASE_TICK = LIMITS.ticks / 2;

const EMPTY_WORLD: World = { ...NO_REQUESTS, inputSize: () => 0, takeEvents: () => {} };

/** By policy, since several engines may have the same. */
const modules = new WeakMap<Policy, WebAssembly.Module>();

/** Compiles a policy's kernel once, for any number of runs. */
export class IdealEngine {
  /** Of a run that has ended. Runs that take turns each have one of their own. */
  private spareKernel?: IdealKernel;

  constructor(private readonly policy: Policy) {}

  /** By the policy's own `start`. */
  accepts(taskSet: TaskSet, tickCycles: number): boolean {
    const kernel = this.takeKernel(EMPTY_WORLD);
    const { accepted } = configureKernel(kernel.call, taskSet, { tickCycles, isIdeal: true });
    this.spareKernel = kernel;
    return accepted;
  }

  run(taskSet: TaskSet, options: IdealRunOptions): Counts & { accepted: boolean } {
    return finishAtOnce(this.steps(taskSet, options));
  }

  /** Yields the ticks that are done. */
  *steps(taskSet: TaskSet, options: IdealRunOptions): Steps<Counts & { accepted: boolean }> {
    const { ticks, seed, tickCycles, onEvent, responses } = options;
    const inputs = options.inputs ?? taskSet.tasks.map((task, index) => inputStream(task, seed, index));
    const tally = new Tally(taskSet, ticks, responses);
    const device = taskSet.tasks.some(isSporadic) ? new ReleaseDevice(taskSet, seed) : undefined;
    const listeners = [onEvent && new EventDecoder(taskSet, seed, onEvent), device?.hasFollowers ? device : undefined];
    const sinks = listeners.filter((sink) => sink !== undefined);
    /** The tick of the run that the kernel calls 0. */
    let originTick = 0;
    const kernel = this.takeKernel({
      inputSize: (context) => {
        // An input may depend on the events before it.
        if (onEvent) kernel.flush();
        return inputs[context - 1]();
      },
      nextRequest: (tick) => {
        if (device?.hasFollowers) kernel.flush();
        return device?.nextRequest(originTick + tick) ?? 0;
      },
      takeRequest: (context, tick) => device?.takeRequest(context, originTick + tick) ?? 0,
      takeEvents: (words, start, end) => {
        tally.acceptAll(words, start, end, originTick);
        for (const sink of sinks) deliver(sink, words, start, end, originTick);
      },
    });
    const { call } = kernel;
    const { accepted } = configureKernel(call, taskSet, { tickCycles, isIdeal: true, isTraced: onEvent !== undefined });
    const stepTicks = this.stepTicks(taskSet);
    for (let tick = 0; tick < ticks; ) {
      if (tick - originTick > REBASE_TICK && ticks > LIMITS.ticks) originTick += rebase(call, tick - originTick);
      const endTick = Math.min(ticks, tick + stepTicks, originTick + LIMITS.ticks);
      while (tick < endTick) {
        // The kernel cannot know of a request that is yet to come, so it must not skip past one.
        tick = Math.min(endTick, Math.max(tick + 1, device?.nextTick ?? Infinity));
        call("advance", tick - originTick);
      }
      if (tick === ticks) call("finish");
      kernel.flush();
      yield tick;
    }
    this.spareKernel = kernel;
    return { ...tally.counts, accepted };
  }

  private stepTicks({ tasks }: TaskSet): number {
    const eventsPerTick = tasks.reduce((sum, { period }) => sum + 2 / period, 0);
    const visitedShare = traitsOf(this.policy).isEventDriven ? Math.min(1, eventsPerTick) : 1;
    return Math.ceil(TASK_VISITS_IN_A_STEP / (tasks.length + 4) / visitedShare);
  }

  private takeKernel(world: World): IdealKernel {
    const { policy, spareKernel } = this;
    this.spareKernel = undefined;
    if (spareKernel?.canRestart) return spareKernel.restart(world);
    const module = modules.get(policy) ?? compileModule(adaptToIdealEngine(policy.wasm, !policy.isShipped));
    modules.set(policy, module);
    return new IdealKernel(policy.name, module, world);
  }
}

function deliver(sink: EventSink, words: Int32Array, start: number, end: number, originTick: number): void {
  for (let word = start; word < end; word += 2)
    sink.accept(words[word], words[word + 1] + (words[word] === Signal.Tick ? originTick : 0));
}

function rebase(call: KernelCall, kernelTick: number): number {
  const ticks = call("rebase");
  if (kernelTick - ticks < LIMITS.ticks) return ticks;
  throw new InputError(
    `a job is more than the limit of ${LIMITS.ticks} ticks late; lower the load, or give a larger --quantum`,
  );
}
