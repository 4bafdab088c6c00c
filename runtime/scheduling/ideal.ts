/** The ideal engine: the kernel runs natively and takes no time, and a job takes exactly its budget. */
import { NO_REQUESTS } from "../../emulator/devices/release-port.js";
import { InputError } from "../../emulator/input-error.js";
import { reservingMemory } from "../../emulator/memory/physical-memory.js";
import { Signal } from "../../kernel/signals.js";
import { finishAtOnce, type Steps } from "../../support/progress.js";
import { inputStream } from "../../tasksets/inputs.js";
import { isSporadic } from "../../tasksets/releases.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import { limitLoops } from "../../toolchain/loop-limit.js";
import { shippedWasm } from "../../toolchain/shipped.js";
import { configureKernel, type KernelCall } from "./configure.js";
import { EventDecoder, type KernelEvent } from "./events.js";
import { compileModule, type Hardware, instantiateKernel } from "./native.js";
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

const HARDWARE_GUEST = "ideal-hardware";
/** A step covers about this many looks at a task: a few milliseconds. */
const TASK_VISITS_IN_A_STEP = 200_000;
/** Past this tick of its own, a kernel that goes from event to event moves its origin of time. */
const REBASE_TICK = LIMITS.ticks / 2;

type HostSide = Pick<Hardware, "inputSize" | "nextRequest" | "takeRequest">;
/** The exports of kernel/ideal-hardware.ts. */
type IdealHardware = Omit<Hardware, keyof HostSide> & { memory: WebAssembly.Memory; flush(): void };

/** Where the events of the run whose turn it is go. */
interface Audience {
  readonly sinks: readonly EventSink[];
  /** The tick of the run that the kernel calls 0. */
  originTick: number;
}

/** Compiles a policy's kernel once, for any number of runs. */
export class IdealEngine {
  private readonly module: WebAssembly.Module;
  private readonly hardware: IdealHardware;
  private readonly log: Int32Array;
  private audience: Audience = { sinks: [], originTick: 0 };

  constructor(private readonly policy: Policy) {
    this.module = compileModule(policy.isShipped ? policy.wasm : limitLoops(policy.wasm));
    const host = { takeEvents: (address: number, words: number): void => this.deliver(address >> 2, words) };
    const hardware = compileModule(shippedWasm(HARDWARE_GUEST));
    this.hardware = reservingMemory(() => new WebAssembly.Instance(hardware, { [HARDWARE_GUEST]: host }))
      .exports as IdealHardware;
    this.log = new Int32Array(this.hardware.memory.buffer);
  }

  /** By the policy's own `start`. */
  accepts(taskSet: TaskSet, tickCycles: number): boolean {
    const call = this.instantiate({ ...NO_REQUESTS, inputSize: () => 0 });
    return configureKernel(call, taskSet, { tickCycles, isIdeal: true }).accepted;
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
    const audience = { sinks: [tally, ...listeners.filter((sink) => sink !== undefined)], originTick: 0 };
    const call = this.instantiate({
      inputSize: (context) => {
        // An input may depend on the events before it.
        if (onEvent) this.hardware.flush();
        return inputs[context - 1]();
      },
      nextRequest: (tick) => {
        if (device?.hasFollowers) this.hardware.flush();
        return device?.nextRequest(audience.originTick + tick) ?? 0;
      },
      takeRequest: (context, tick) => device?.takeRequest(context, audience.originTick + tick) ?? 0,
    });
    const { accepted } = configureKernel(call, taskSet, { tickCycles, isIdeal: true });
    const stepTicks = this.stepTicks(taskSet);
    for (let tick = 0; tick < ticks; ) {
      this.audience = audience;
      if (tick - audience.originTick > REBASE_TICK && ticks > LIMITS.ticks)
        audience.originTick += rebase(call, tick - audience.originTick);
      const endTick = Math.min(ticks, tick + stepTicks, audience.originTick + LIMITS.ticks);
      while (tick < endTick) {
        // The kernel cannot know of a request that is yet to come, so it must not skip past one.
        tick = Math.min(endTick, Math.max(tick + 1, device?.nextTick ?? Infinity));
        call("advance", tick - audience.originTick);
      }
      if (tick === ticks) call("finish");
      this.hardware.flush();
      yield tick;
    }
    return { ...tally.counts, accepted };
  }

  private stepTicks({ tasks }: TaskSet): number {
    const eventsPerTick = tasks.reduce((sum, { period }) => sum + 2 / period, 0);
    const visitedShare = traitsOf(this.policy).isEventDriven ? Math.min(1, eventsPerTick) : 1;
    return Math.ceil(TASK_VISITS_IN_A_STEP / (tasks.length + 4) / visitedShare);
  }

  private instantiate(host: HostSide): KernelCall {
    // A run that threw may have left events behind.
    this.audience = { sinks: [], originTick: 0 };
    this.hardware.flush();
    return instantiateKernel(this.policy.name, this.module, { ...this.hardware, ...host });
  }

  private deliver(start: number, words: number): void {
    const { log } = this;
    const { sinks, originTick } = this.audience;
    for (const sink of sinks) {
      for (let word = start; word < start + words; word += 2) {
        sink.accept(
          log[word],
          originTick > 0 && log[word] === Signal.Tick ? originTick + log[word + 1] : log[word + 1],
        );
      }
    }
  }
}

function rebase(call: KernelCall, kernelTick: number): number {
  const ticks = call("rebase");
  if (kernelTick - ticks < LIMITS.ticks) return ticks;
  throw new InputError(
    `a job is more than the limit of ${LIMITS.ticks} ticks late; lower the load, or give a larger --quantum`,
  );
}
