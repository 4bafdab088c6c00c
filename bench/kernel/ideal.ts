/** The ideal engine: the kernel runs natively and takes no time, and a job takes exactly its budget. */
import { type InputStream, inputStream } from "../tasksets/inputs.js";
import type { TaskSet } from "../tasksets/task-set.js";
import { configureKernel, type KernelCall } from "./configure.js";
import { EventDecoder, type KernelEvent } from "./events.js";
import { type Hardware, instantiateKernel } from "./native.js";
import type { Policy } from "./policies.js";
import { type Counts, Tally } from "./tally.js";

export interface IdealRunOptions {
  readonly ticks: number;
  readonly seed: number;
  readonly tickCycles: number;
  readonly onEvent?: (event: KernelEvent) => void;
  /** By task, in place of the seeded streams. */
  readonly inputs?: readonly InputStream[];
}

/** The kernel ends every job itself, so no thread has anything to do. */
function ignore(): number {
  return 0;
}

const IDLE_HARDWARE: Hardware = {
  waitTick: ignore,
  inputSize: ignore,
  runThread: ignore,
  stopThread: ignore,
  swapThread: ignore,
  resetContext: ignore,
  contextState: ignore,
  setPriority: ignore,
  setTargetIpc: ignore,
  emit: ignore,
};

export class IdealEngine {
  private readonly module: WebAssembly.Module;

  constructor(private readonly policy: Policy) {
    this.module = new WebAssembly.Module(policy.wasm as Uint8Array<ArrayBuffer>);
  }

  accepts(taskSet: TaskSet, tickCycles: number): boolean {
    return configureKernel(this.instantiate({}), taskSet, { tickCycles, executesWorkloads: false }).accepted;
  }

  run(taskSet: TaskSet, options: IdealRunOptions): Counts & { accepted: boolean } {
    const { ticks, seed, tickCycles, onEvent } = options;
    const inputs = options.inputs ?? taskSet.tasks.map((task, index) => inputStream(task, seed, index));
    const tally = new Tally(taskSet, ticks);
    const decoder = onEvent && new EventDecoder(taskSet, onEvent);
    const call = this.instantiate({
      // No time passes here, so every tick has already fired.
      waitTick: () => ticks,
      inputSize: (context) => inputs[context - 1](),
      emit: (header, value) => {
        tally.accept(header, value);
        decoder?.accept(header, value);
      },
    });
    const { accepted } = configureKernel(call, taskSet, { tickCycles, executesWorkloads: false });
    call("run", ticks);
    return { ...tally.counts, accepted };
  }

  private instantiate(devices: Partial<Hardware>): KernelCall {
    return instantiateKernel(this.policy.name, this.module, { ...IDLE_HARDWARE, ...devices });
  }
}
