/** Decides where a run stops. While it stands, GDB is served from within the engine's call, so no timing changes. */
import { type Context, ContextState, type Fault } from "../../emulator/core/context.js";
import type { Emulator } from "../../emulator/emulator.js";
import { accessBytes } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { SIGNAL_STATUS_BASE } from "../../emulator/programs/linux/signals.js";
import { describeFault, endedBySignal, hasCrashed } from "../jobs/fault-report.js";
import { DebuggedTask } from "./debugged-task.js";
import { GdbSession, type Link, Signal, type Stop } from "./gdb-session.js";
import { type Journal, type JournalReader, Journals } from "./journal.js";

export type { Link };

/** Instructions between two looks for Ctrl-C. */
const POLL_INSTRUCTIONS = 256;
const [OVERFLOW_TRAP, DIVISION_TRAP] = [6, 7];

/** What Linux would send. */
function signalOf({ state, exitStatus, fault, code }: Context): number {
  if (state === ContextState.Exited) return exitStatus - SIGNAL_STATUS_BASE;
  const { reason, pc, address, trapCode } = fault as Fault;
  const { op } = code.operationAt(code.indexOf(pc));
  if (reason.includes("unaligned")) return Signal.Bus;
  if (address !== undefined || code.indexOf(pc) >= code.length) return Signal.Segmentation;
  if (trapCode === OVERFLOW_TRAP || trapCode === DIVISION_TRAP) return Signal.Arithmetic;
  if (trapCode !== undefined) return Signal.Trap;
  if (op === Op.Syscall) return Signal.SystemCall;
  const isArithmetic = op === Op.Add || op === Op.Sub || (op >= Op.FirstFpu && op <= Op.LastFpu);
  return isArithmetic ? Signal.Arithmetic : Signal.Instruction;
}

/** The bytes that a load or store touches. A partial one reaches from its address to one end of that word. */
function accessedRange(op: Op, address: number): [start: number, end: number] {
  const wordStart = address - (address % 4);
  if (op === Op.Lwl || op === Op.Swl) return [wordStart, address + 1];
  return [address, op === Op.Lwr || op === Op.Swr ? wordStart + 4 : address + accessBytes(op)];
}

export class Debugger implements JournalReader {
  /** The emulator's inspector. */
  readonly journals = new Journals();
  private session!: GdbSession;
  private emulator!: Emulator;
  /** By context. */
  private readonly tasks: DebuggedTask[] = [];
  private hasStopped = false;
  private instructions = 0;
  private crashSignal?: number;

  constructor(private readonly link: Link) {}

  /** Before anything runs. Every context needs a name; GDB lists them in this order. */
  attach(emulator: Emulator, names: readonly { context: Context; name: string }[]): void {
    const tasks = names.map(({ context, name }) => new DebuggedTask(name, this.journals.of(context)));
    for (const task of tasks) this.tasks[task.context.index] = task;
    this.emulator = emulator;
    this.session = new GdbSession(this.link, emulator, tasks);
    this.journals.readers.push(this);
  }

  /** Tells GDB that the run is over. With `isCrash`, the last fault ended it. */
  end(status: number, isCrash = false): void {
    if (this.session) this.session.end(status, isCrash ? this.crashSignal : undefined);
    else this.link.close();
  }

  onEntry(journal: Journal, entry: number, commitCycle: number | undefined): void {
    const { session } = this;
    if (!session.isConnected) return;
    const task = this.tasks[journal.context.index];
    task.noteTimed(entry, commitCycle, this.emulator.cycle);
    const isInterrupted = ++this.instructions % POLL_INSTRUCTIONS === 0 && this.link.takeInterrupt();
    if (!this.hasStopped) this.stop({ task: session.selected, signal: Signal.Trap });
    else if (isInterrupted) {
      this.stop({ task: task.order === "hold" ? session.selected : task, signal: Signal.Interrupt });
    } else this.stop(this.nextStop(task));
  }

  onPauseEnd({ context }: Journal): void {
    const task = this.tasks[context.index];
    if (!this.session.isConnected || context.state === ContextState.Ready) return;
    // GDB sets breakpoints where no code is, to catch the return of a call that it made, or that the host did.
    const isOutsideCode = context.code.indexOf(context.pc) >= context.code.length;
    const isAwaited = isOutsideCode && this.session.breakpoints.has(context.pc);
    if (isAwaited && task.order !== "hold" && task === this.session.selected) {
      this.stop({ task, signal: Signal.Trap, cause: "swbreak:" });
    } else if (hasCrashed(context)) {
      this.crashSignal = signalOf(context);
      const message = endedBySignal(context) ? undefined : `${task.name} ${describeFault(context)}`;
      this.stop({ task, signal: this.crashSignal, message });
    }
  }

  /** Serves GDB, and then any stops that were waiting in the tasks that it held. */
  private stop(first: Stop | undefined): void {
    for (let stop = first; stop; ) {
      stop.task.stoppedEntry = stop.task.position;
      this.hasStopped = true;
      this.session.serve(stop);
      stop = undefined;
      for (const task of this.session.isConnected ? this.tasks : []) stop ??= this.nextStop(task);
    }
  }

  /** Lets the task pass what has been timed, up to the first entry at which it must stop. */
  private nextStop(task: DebuggedTask): Stop | undefined {
    for (let entry = task.position; entry < task.journal.timed && task.order !== "hold"; task.pass(entry++)) {
      const cause = task.journal.isInDelaySlot(entry) ? undefined : this.causeAt(task, entry);
      if (cause !== undefined) return { task, signal: Signal.Trap, cause };
    }
    return undefined;
  }

  /** A field for the stop reply, which is empty after a step; undefined if the task does not stop here. */
  private causeAt(task: DebuggedTask, entry: number): string | undefined {
    const { session } = this;
    const { journal } = task;
    if (task.order === "step" && task.steps > 0) return "";
    const isInScope = session.isInScope(task);
    // GDB steps by a breakpoint on the next instruction, even in a program of which it knows nothing.
    const mayBreak = entry !== task.stoppedEntry && (isInScope || (task === session.selected && task.steps === 1));
    if (mayBreak && session.breakpoints.has(journal.address(entry))) return "swbreak:";
    if (!isInScope || session.watchpoints.size === 0 || entry === task.watchedEntry) return undefined;
    const cause = this.watchAt(journal, journal.isInDelaySlot(entry + 1) ? entry + 1 : entry);
    if (cause !== undefined) task.watchedEntry = entry;
    return cause;
  }

  /** On MIPS, GDB expects to be told before the access, and steps over it by itself. */
  private watchAt(journal: Journal, entry: number): string | undefined {
    const { op } = journal.operation(entry);
    if (op < Op.FirstLoad) return undefined;
    const [start, end] = accessedRange(op, journal.accessAddress(entry));
    const kinds = ["awatch", op >= Op.FirstStore ? "watch" : "rwatch"];
    for (const watch of this.session.watchpoints.values()) {
      if (kinds.includes(watch.kind) && start < watch.endAddress && end > watch.startAddress) {
        return `${watch.kind}:${Math.max(start, watch.startAddress).toString(16)}`;
      }
    }
    return undefined;
  }
}
