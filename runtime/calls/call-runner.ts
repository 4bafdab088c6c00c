/**
 * Makes jobs of an ordinary ELF program: each is one call of a function, as the program itself makes it. All between
 * two calls runs off the clock, and a program that has ended starts again.
 */

import { type Context, ContextState } from "../../emulator/core/context.js";
import { Counter } from "../../emulator/core/counter.js";
import type { Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";
import { Call } from "../../emulator/memory/block.js";
import { HostCall, JOB_FUNCTIONS } from "../../emulator/programs/host-calls.js";
import { JobPort } from "../../emulator/programs/job-port.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import { serveSystemCalls } from "../../emulator/programs/linux/call.js";
import { systemCallName } from "../../emulator/programs/linux/call-names.js";
import type { Grant } from "../../emulator/programs/linux/grants.js";
import { Process } from "../../emulator/programs/linux/process.js";
import { printable } from "../../emulator/programs/symbols.js";
import { branchesToItself, describeFault, endedBySignal, hasCrashed } from "../jobs/fault-report.js";
import { acceptOffer, failAsEndless, failWhereItStands, MAX_REMARK_LENGTH } from "../jobs/host-control.js";
import { HOST_FILES } from "../jobs/host-files.js";
import type { Job, JobOutcome } from "../jobs/job-runner.js";
import { randomByteStream } from "../jobs/random-bytes.js";
import { type FoundFunction, INLINING_REMEDY } from "../symbols/find-function.js";
import { unwind } from "../symbols/unwind.js";

/** Between two calls. */
const MAX_OFF_CLOCK_INSTRUCTIONS = 4_000_000_000;
/** Between two looks at whether the program has ended in `for (;;);`. */
const STRETCH_INSTRUCTIONS = 1_000_000;
const MAX_OUTPUT_BYTES = 256 * MEBIBYTE;
const MAX_WARNINGS = 5;
const NEVER_RETURNED = "the call never returned, as after longjmp; time a function that does";
const NO_BYTES = new Uint8Array();

/** `data` is the program's standard input. With other `args` than the last job's, the program starts afresh. */
export interface CallJob extends Job {
  readonly args?: readonly string[];
  readonly grants?: readonly Grant[];
}

export class CallRunner {
  /** The status with which the program last ended. */
  exitStatus = 0;
  /** What this run of the program was refused, and went on without. */
  readonly warnings = new Set<string>();
  private readonly port: JobPort;
  private process?: Process;
  /** "waiting": at the next call, or at the read of standard input that comes before it. */
  private phase: "ended" | "before" | "call" | "after" | "waiting" = "ended";
  private job: CallJob = { n: 0, seed: 0 };
  private unread: Uint8Array = NO_BYTES;
  private errorText = "";
  /** It has stopped at a read of standard input, which the next job's data will answer. */
  private isAtRead = false;
  private instructionsBeforeCall = 0;
  /** Of a workload: the functions of its job that we have yet to call for it, and the stack that they get. */
  private offered?: { readonly left: string[]; readonly stackPointer: number };

  constructor(
    private readonly emulator: Emulator,
    private readonly context: Context,
    private readonly target: FoundFunction,
  ) {
    this.port = new JobPort(context, MAX_OUTPUT_BYTES);
    serveSystemCalls(context, () => this.serve());
  }

  /** After `finish`: whether that was the program's last call. */
  get hasEnded(): boolean {
    return this.phase === "ended";
  }

  /** Leaves the context about to make the call or, if the program failed first, halted. Throws if it makes no call. */
  prepare(job: CallJob): void {
    const { context } = this;
    // The last job may have been given up before its first instruction; then its call serves this one.
    const isUntouched = this.phase === "call" && context.tally[Counter.Instructions] === this.instructionsBeforeCall;
    const hasSameArguments = JSON.stringify(job.args) === JSON.stringify(this.job.args);
    this.job = job;
    this.unread = job.data ?? NO_BYTES;
    this.port.startJob(this.unread);
    if (hasSameArguments && isUntouched && this.isAtCall()) return;
    const hasGoneOn = hasSameArguments && this.phase === "waiting" && this.goOn();
    if (!hasGoneOn) {
      this.startProgram();
      if (!this.runToCall() && !hasCrashed(context)) throw new InputError(this.describeUncalled());
    }
    if (!this.isAtCall()) return;
    this.phase = "call";
    context.enter(context.pc, context.registers[Register.Ra] >>> 0);
    this.instructionsBeforeCall = context.tally[Counter.Instructions];
  }

  /** Call once the context has halted. The result is the function's, and what follows the call must not fail either. */
  finish(thread?: number): JobOutcome {
    const { context } = this;
    const hasReturned = context.state === ContextState.Returned;
    const result = hasReturned ? context.registers[Register.V0] : context.exitStatus;
    if (this.phase === "call" && context.state === ContextState.Exited) this.checkStillInCall();
    if (this.phase === "call" && hasReturned) {
      this.phase = "after";
      this.returnToCaller();
      this.runToCall();
    }
    if (hasCrashed(context)) return { ok: false, reason: this.describeFailure(hasReturned ? undefined : thread) };
    this.phase = this.isAtCall() || this.isAtRead ? "waiting" : "ended";
    if (context.state === ContextState.Exited) this.exitStatus = context.exitStatus;
    context.state = ContextState.Returned;
    return { ok: true, result, output: this.output() };
  }

  /** What the current job has written so far. */
  output(): Uint8Array {
    return this.port.output();
  }

  /** The last words of the program on standard error, in parentheses; or nothing. */
  remarks(): string {
    const text = printable([this.errorText, ...this.warnings].join("\n").trim());
    return text && ` (${text})`;
  }

  /** Ends the program, so that the next job starts it afresh. */
  closeFiles(): void {
    this.process?.closeFiles();
    this.phase = "ended";
  }

  private startProgram(): void {
    const { context, emulator } = this;
    const { args = [], grants = [], seed } = this.job;
    this.closeFiles();
    if (this.process) context.reload();
    this.phase = "before";
    this.errorText = "";
    this.warnings.clear();
    this.isAtRead = false;
    this.offered = undefined;
    context.callerAddress = undefined;
    this.process = new Process(context, {
      args,
      grants,
      fileSystem: HOST_FILES,
      clockHz: emulator.machine.clockHz,
      randomBytes: randomByteStream(seed),
      streams: {
        input: (lengthBytes) => this.read(lengthBytes),
        output: (bytes) => this.port.append(bytes),
        error: (bytes) => {
          const text = Buffer.from(bytes.subarray(-MAX_REMARK_LENGTH)).toString();
          this.errorText = (this.errorText + text).slice(-MAX_REMARK_LENGTH);
        },
      },
      cycle: () => emulator.cycle,
      exit: (status) => context.exit(status),
      warn: (message) => this.warnings.size < MAX_WARNINGS && this.warnings.add(message),
    });
  }

  private read(lengthBytes: number): Uint8Array {
    const bytes = this.unread.subarray(0, lengthBytes);
    this.unread = this.unread.subarray(bytes.length);
    return bytes;
  }

  private serve(): void {
    const { context, job } = this;
    const { registers } = context;
    const number = registers[Register.V0];
    if (number === HostCall.OfferJob && !this.offered) {
      this.offered = { left: [...JOB_FUNCTIONS], stackPointer: acceptOffer(context) };
      return;
    }
    // A loop that reads, calls and writes must read the next job's data, which has not come yet.
    const isSpent = this.phase === "after" && job.data !== undefined && this.unread.length === 0;
    this.isAtRead = isSpent && registers[Register.A0] === 0 && systemCallName(number) === "read";
    if (this.isAtRead) context.state = ContextState.Returned;
    else if (!this.port.serve()) (this.process as Process).serve();
  }

  /** Goes on from where the last job left the program. False if that ends it without a failure. */
  private goOn(): boolean {
    this.phase = "before";
    this.context.state = ContextState.Ready;
    if (!this.isAtRead) return true;
    this.context.onSystemCall(this.context);
    return this.runToCall() || hasCrashed(this.context);
  }

  private returnToCaller(): void {
    const { context } = this;
    const address = context.callerAddress as number;
    context.registers[Register.Ra] = address;
    context.callerAddress = undefined;
    context.resumeAt(address);
  }

  private isAtCall(): boolean {
    return this.context.state === ContextState.Ready && this.target.addresses.includes(this.context.pc);
  }

  /** Off the clock. False if the program halts first. */
  private runToCall(): boolean {
    const { context, emulator, target } = this;
    for (let instructions = 0; instructions < MAX_OFF_CLOCK_INSTRUCTIONS; ) {
      instructions += emulator.runOffClock(context, STRETCH_INSTRUCTIONS, target.addresses);
      if (this.isAtCall()) return true;
      const goesOn = context.state === ContextState.Ready ? !branchesToItself(context) : this.enterOfferedFunction();
      if (!goesOn) return false;
    }
    failAsEndless(context, MAX_OFF_CLOCK_INSTRUCTIONS);
    return false;
  }

  private enterOfferedFunction(): boolean {
    const { context, offered, job } = this;
    if (!offered?.left.length || context.state !== ContextState.Returned || this.isAtRead) return false;
    context.setUpCall(context.program.exports[offered.left.shift() as string], [job.n, job.seed]);
    context.registers[Register.Sp] = offered.stackPointer;
    return true;
  }

  /** A call may end the program. If `longjmp` had left it before, the rest of the program was timed with it. */
  private checkStillInCall(): void {
    const { context, target } = this;
    const { callerAddress, program } = context;
    if (endedBySignal(context) || target.addresses.includes(program.entryAddress)) return;
    const { frames, isComplete } = unwind(context);
    const isInCall = frames.includes(callerAddress as number) || callerAddress === Call.ReturnAddress >>> 0;
    if (isComplete && !isInCall) failWhereItStands(context, NEVER_RETURNED);
  }

  private describeFailure(thread?: number): string {
    const { context, phase, target } = this;
    const what = phase === "call" ? target.name : `the program, ${phase} its call of ${target.name},`;
    if (endedBySignal(context)) return `${what} failed: it ended with status ${context.exitStatus}${this.remarks()}`;
    if (context.fault?.reason === NEVER_RETURNED) return `${what} failed: ${NEVER_RETURNED}`;
    // C++'s unwinder reads the code that a frame returns to, and ours returns to none.
    const { op, s } = context.code.operationAt(context.code.indexOf(context.fault?.pc ?? 0));
    if (phase === "call" && op === Op.Lw && context.registers[s] === Call.ReturnAddress) {
      return `${what} failed: an exception left it; time a function that returns, such as the one that catches`;
    }
    return `${what} failed: ${describeFault(context, thread)}${this.remarks()}`;
  }

  private describeUncalled(): string {
    const { program, state, exitStatus } = this.context;
    const { name, inlining } = this.target;
    if (inlining) return `${program.name}: ${name} was never called, as it ${inlining}; ${INLINING_REMEDY}`;
    const ending = state === ContextState.Exited ? `exited with status ${exitStatus}` : "ended";
    return (
      `${program.name}: ${name} was never called, and the program ${ending}${this.remarks()}; ` +
      `check its arguments, or if the compiler inlined every call, ${INLINING_REMEDY}`
    );
  }
}
