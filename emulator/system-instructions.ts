/** The instructions that reach beyond their context. Each takes effect once everything before it has committed. */

import type { Context } from "./core/context.js";
import type { ThreadControl } from "./core/thread-control.js";
import type { HardwareThread } from "./core/threads.js";
import type { EventPort } from "./devices/event-port.js";
import type { Mailbox } from "./devices/mailbox.js";
import type { ReleasePort } from "./devices/release-port.js";
import type { TickTimer } from "./devices/tick-timer.js";
import { Op } from "./isa/op.js";
import type { Machine } from "./machine.js";

interface Board {
  readonly machine: Machine;
  readonly cycle: number;
  readonly contexts: readonly Context[];
  readonly threads: readonly HardwareThread[];
  readonly timer: TickTimer;
  readonly mailbox: Mailbox;
  readonly eventPort: EventPort;
  readonly releasePort: ReleasePort;
  readonly onReset: (context: Context) => void;
}

/** `setipc` takes its target in these parts of an instruction a cycle. */
const IPC_PARTS = 1024;

/** In place of a thread, it makes `swapth` only bring the context into the context cache. */
const CONTEXT_CACHE = -1;

/** What `ctxstate` gives, by ContextState: unfinished, finished, or ended in some other way. */
const STATE_CODES = [0, 1, 2, 2];

export class SystemInstructions {
  private sleeper: HardwareThread | undefined;
  /** Where the sleeper wants the tick's number. None if it only waits for the timer to come near. */
  private tickRegister: number | undefined;
  private leadCycles = 0;

  constructor(
    private readonly board: Board,
    private readonly control: ThreadControl,
  ) {}

  /** When the thread that sleeps on the timer is to wake. Infinite if there is none. */
  get wakeCycle(): number {
    return this.sleeper ? this.board.timer.nextTickCycle - this.leadCycles : Number.POSITIVE_INFINITY;
  }

  wake(): void {
    const thread = this.sleeper as HardwareThread;
    this.sleeper = undefined;
    if (this.tickRegister !== undefined)
      (thread.context as Context).registers[this.tickRegister] = this.board.timer.nextTick++;
    this.control.run(thread);
  }

  /** Carries out the instruction that the context paused at. Off the clock there is no `caller` thread. */
  execute(context: Context, caller: HardwareThread | undefined): void {
    const { op, d, s, t, word } = context.code.operationAt(context.pauseIndex);
    const a = context.registers[s];
    const b = context.registers[t];
    if (op === Op.Syscall) context.onSystemCall(context);
    else if (op === Op.Rdhwr) this.readHardwareRegister(context, d, (word >> 11) & 31);
    else if (!context.isPrivileged) context.raise("thread-control instruction outside the kernel");
    else if (op === Op.Emit) this.board.eventPort.onEvent(a, b, this.board.cycle);
    else if (op === Op.NextRequest) context.registers[d] = this.board.releasePort.nextRequest(a);
    else if (op === Op.TakeRequest) context.registers[d] = this.board.releasePort.takeRequest(a, b);
    else if (op === Op.Mailbox || op === Op.ResetContext || op === Op.ContextState) this.onContext(context, op, d, a);
    else if (op === Op.FillCode) this.control.fillCode(caller, context, a);
    else if (!caller) context.raise("thread-control instruction while the clock is stopped");
    else if (op === Op.WaitTick) this.sleep(caller, 0, d);
    else if (op === Op.WaitLead) this.sleep(caller, Math.max(a, 0));
    else if (op === Op.SwapThread && a === CONTEXT_CACHE && this.board.contexts[b]) {
      this.control.fetch(caller, this.board.contexts[b]);
    } else this.onThread(context, caller, op, a, b);
  }

  private sleep(thread: HardwareThread, leadCycles: number, tickRegister?: number): void {
    this.sleeper = thread;
    this.leadCycles = leadCycles;
    this.tickRegister = tickRegister;
    this.control.stop(thread);
  }

  /** The CPU's number, the step of `synci`, the cycle counter and its resolution. */
  private readHardwareRegister(context: Context, d: number, number: number): void {
    const values = [0, this.board.machine.cacheLineBytes, this.board.cycle, 1];
    if (number < values.length) context.registers[d] = values[number];
    else context.raise(`unknown hardware register ${number}`);
  }

  private onContext(kernel: Context, op: Op, d: number, index: number): void {
    const context: Context | undefined = this.board.contexts[index];
    if (!context) kernel.raise(`there is no context ${index}`);
    else if (op === Op.Mailbox) kernel.registers[d] = this.board.mailbox.takeInputSize(index);
    else if (op === Op.ContextState) kernel.registers[d] = STATE_CODES[context.state];
    else if (this.control.threadOf(context)?.isRunning) kernel.raise(`context ${index} is reset while it runs`);
    else this.board.onReset(context);
  }

  private onThread(kernel: Context, caller: HardwareThread, op: Op, index: number, value: number): void {
    const thread: HardwareThread | undefined = this.board.threads[index];
    if (!thread) kernel.raise(`there is no hardware thread ${index}`);
    else if (op === Op.RunThread) this.control.run(thread);
    else if (op === Op.StopThread) this.control.stop(thread);
    else if (op === Op.SwapThread) this.swap(kernel, caller, thread, value);
    else {
      if (op === Op.SetIpc) thread.targetIpc = Math.max(value, 0) / IPC_PARTS;
      else thread.priority = Math.min(Math.max(value, 0), this.board.machine.priorityLevels - 1);
      this.control.changed(thread);
    }
  }

  private swap(kernel: Context, caller: HardwareThread, thread: HardwareThread, index: number): void {
    const context: Context | undefined = this.board.contexts[index];
    if (!context) kernel.raise(`there is no context ${index}`);
    else if (thread.isRunning) kernel.raise(`thread ${thread.index} is swapped while it runs`);
    else if (this.control.threadOf(context)?.isRunning) kernel.raise(`context ${index} is swapped in while it runs`);
    else this.control.swap(caller, thread, context);
  }
}
