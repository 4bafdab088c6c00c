import { EventLog } from "../../toolchain/ideal-kernel.js";
import type { KernelCall } from "./configure.js";
import { type Hardware, instantiateKernel } from "./native.js";

/** What a run on the ideal engine gives its kernel. */
export interface World extends Pick<Hardware, "inputSize" | "nextRequest" | "takeRequest"> {
  /** The events are pairs of words, in [start, end). */
  takeEvents(words: Int32Array, start: number, end: number): void;
}

/** The module imports these, and never calls them. */
function unused(): number {
  throw new Error("the kernel was not adapted to the ideal engine");
}

/** An instance of a kernel that toolchain/ideal-kernel.ts has adapted. It can serve one run after another. */
export class IdealKernel {
  readonly call: KernelCall;
  private readonly memory: WebAssembly.Memory;
  private words: Int32Array;
  /** As they were before the first call. */
  private readonly firstWords: Int32Array;
  private readonly variables: readonly (readonly [WebAssembly.Global, unknown])[];

  constructor(
    policyName: string,
    module: WebAssembly.Module,
    private world: World,
  ) {
    const { call, exports } = instantiateKernel(policyName, module, {
      inputSize: (context) => this.world.inputSize(context),
      nextRequest: (tick) => this.world.nextRequest(tick),
      takeRequest: (context, tick) => this.world.takeRequest(context, tick),
      emit: () => this.flush(),
      waitTick: unused,
      waitLead: unused,
      fillCode: unused,
      runThread: unused,
      stopThread: unused,
      swapThread: unused,
      resetContext: unused,
      contextState: unused,
      setPriority: unused,
      setTargetIpc: unused,
    });
    this.call = call;
    this.memory = exports.memory as WebAssembly.Memory;
    this.words = new Int32Array(this.memory.buffer);
    this.firstWords = this.words.slice();
    this.variables = Object.values(exports)
      .filter((each) => each instanceof WebAssembly.Global)
      .map((global) => [global, global.value]);
  }

  /** Memory cannot shrink, so an instance whose memory has grown would not start as a new one does. */
  get canRestart(): boolean {
    return this.memory.buffer.byteLength === this.firstWords.byteLength;
  }

  /** Nothing of the last run carries over, not even a policy's own variables. */
  restart(world: World): this {
    this.world = world;
    this.words.set(this.firstWords);
    for (const [global, value] of this.variables) global.value = value;
    return this;
  }

  /** Hands the logged events to the world. */
  flush(): void {
    // Growing leaves the old view empty.
    if (this.words.length === 0) this.words = new Int32Array(this.memory.buffer);
    const { words } = this;
    const end = (EventLog.Start + words[EventLog.UsedBytes / 4]) >> 2;
    words[EventLog.UsedBytes / 4] = 0;
    this.world.takeEvents(words, EventLog.Start / 4, end);
  }
}
