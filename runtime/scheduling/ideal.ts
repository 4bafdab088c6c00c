/** The ideal engine: the kernel runs natively and takes no time, and a job takes exactly its budget. */

import { type InputStream, inputStream } from "../../tasksets/inputs.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { shippedWasm } from "../../toolchain/shipped.js";
import { configureKernel, type KernelCall } from "./configure.js";
import { EventDecoder, type KernelEvent } from "./events.js";
import { compileModule, type Hardware, instantiateKernel } from "./native.js";
import type { Policy } from "./policies.js";
import type { EventSink } from "./protocol.js";
import { type Counts, Tally } from "./tally.js";

export interface IdealRunOptions {
  readonly ticks: number;
  readonly seed: number;
  readonly tickCycles: number;
  readonly onEvent?: (event: KernelEvent) => void;
  /** By task, in place of the seeded streams. */
  readonly inputs?: readonly InputStream[];
}

const HARDWARE_GUEST = "ideal-hardware";

/** The exports of kernel/ideal-hardware.ts. */
type IdealHardware = Omit<Hardware, "inputSize"> & { memory: WebAssembly.Memory; flush(): void };

/** Compiles a policy's kernel once, for any number of runs, one at a time. */
export class IdealEngine {
  private readonly module: WebAssembly.Module;
  private readonly hardware: IdealHardware;
  private readonly log: Int32Array;
  private sinks: readonly EventSink[] = [];

  constructor(private readonly policy: Policy) {
    this.module = compileModule(policy.wasm);
    const host = { takeEvents: (address: number, words: number): void => this.deliver(address >> 2, words) };
    const { exports } = new WebAssembly.Instance(compileModule(shippedWasm(HARDWARE_GUEST)), {
      [HARDWARE_GUEST]: host,
    });
    this.hardware = exports as IdealHardware;
    this.log = new Int32Array(this.hardware.memory.buffer);
  }

  accepts(taskSet: TaskSet, tickCycles: number): boolean {
    const call = this.instantiate(() => 0);
    return configureKernel(call, taskSet, { tickCycles, executesWorkloads: false }).accepted;
  }

  run(taskSet: TaskSet, options: IdealRunOptions): Counts & { accepted: boolean } {
    const { ticks, seed, tickCycles, onEvent } = options;
    const inputs = options.inputs ?? taskSet.tasks.map((task, index) => inputStream(task, seed, index));
    const tally = new Tally(taskSet, ticks);
    const call = this.instantiate((context) => {
      // An input may depend on the events before it.
      if (onEvent) this.hardware.flush();
      return inputs[context - 1]();
    });
    this.sinks = onEvent ? [tally, new EventDecoder(taskSet, onEvent)] : [tally];
    const { accepted } = configureKernel(call, taskSet, { tickCycles, executesWorkloads: false });
    call("run", ticks);
    this.hardware.flush();
    return { ...tally.counts, accepted };
  }

  private instantiate(inputSize: Hardware["inputSize"]): KernelCall {
    // A run that threw may have left events behind.
    this.sinks = [];
    this.hardware.flush();
    return instantiateKernel(this.policy.name, this.module, { ...this.hardware, inputSize });
  }

  private deliver(start: number, words: number): void {
    const { log } = this;
    for (const sink of this.sinks) {
      for (let word = start; word < start + words; word += 2) sink.accept(log[word], log[word + 1]);
    }
  }
}
