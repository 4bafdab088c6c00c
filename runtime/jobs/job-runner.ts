/** Takes a workload through its jobs: start-up, `prepare` and `result` run off the clock; the caller times `run`. */

import { type Context, ContextState } from "../../emulator/core/context.js";
import { Counter } from "../../emulator/core/counter.js";
import type { Emulator } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import { Register } from "../../emulator/isa/registers.js";
import { HostCall } from "../../emulator/programs/host-calls.js";
import { JobPort } from "../../emulator/programs/job-port.js";
import { MEBIBYTE } from "../../emulator/programs/layout.js";
import { GuestStop, serveSystemCalls } from "../../emulator/programs/linux/call.js";
import type { Grant } from "../../emulator/programs/linux/grants.js";
import type { Writer } from "../../emulator/programs/linux/open-file.js";
import { Process } from "../../emulator/programs/linux/process.js";
import { printable } from "../../emulator/programs/symbols.js";
import {
  describeFullMemory,
  linearMemoryBytes,
  linearMemoryLimitBytes,
  trappedForLackOfMemory,
} from "../../emulator/programs/wasm/linear-memory.js";
import { WasmProcess } from "../../emulator/programs/wasm/wasm-process.js";
import { describeFault } from "./fault-report.js";
import { acceptOffer, failAsEndless, MAX_REMARK_LENGTH } from "./host-control.js";
import { HOST_FILES } from "./host-files.js";
import { randomByteStream } from "./random-bytes.js";

const DEFAULT_OFF_CLOCK_INSTRUCTIONS = 1_000_000_000;
const DEFAULT_OUTPUT_BYTES = 16 * MEBIBYTE;
const NO_BYTES = new Uint8Array();
/** Garbage is collected once jobs have taken this share of the memory that start-up left free. Till then it costs nothing. */
const SHARE_BEFORE_COLLECTING = 0.25;

export interface JobRunnerOptions {
  /** For an ELF workload's main, or WASI's `args_get`. */
  readonly args?: readonly string[];
  readonly grants?: readonly Grant[];
  /** The limit on each of start-up, `prepare` and `result`. */
  readonly offClockInstructions?: number;
  readonly outputBytes?: number;
  /** Given the guest's standard error, and the standard output of its start-up, which belongs to no job. */
  readonly onErrorOutput?: Writer;
  /** Told of what the guest was refused. */
  readonly warn?: (message: string) => void;
}

export interface Job {
  readonly n: number;
  readonly seed: number;
  readonly data?: Uint8Array;
}

export type JobOutcome =
  | { readonly ok: true; readonly result: number; readonly output: Uint8Array }
  | { readonly ok: false; readonly reason: string };

type JobFunction = "prepare" | "run" | "result";

export class JobRunner {
  private readonly port: JobPort;
  private process?: Process | WasmProcess;
  /** A WebAssembly workload's garbage is collected before each job, while its memory is larger than this. */
  private collectAboveBytes = Number.POSITIVE_INFINITY;
  /** Where an ELF workload's calls start. */
  private stackPointer?: number;
  private phase: "unused" | "start-up" | "garbage collection" | JobFunction | "finished" = "unused";
  /** The end of the guest's standard error and of what it was refused, to explain a failure. */
  private remarks = "";
  private instructionsBeforeRun = 0;
  private randomBytes = randomByteStream(0);

  constructor(
    private readonly emulator: Emulator,
    private readonly context: Context,
    private readonly options: JobRunnerOptions = {},
  ) {
    this.port = new JobPort(context, options.outputBytes ?? DEFAULT_OUTPUT_BYTES);
    serveSystemCalls(context, () => this.serve());
  }

  /**
   * Leaves the context about to run the job or, if `prepare` failed, faulted. Memory lasts from job to job, unless
   * one was stopped midway and may have left it in any state: then the program starts afresh. Throws if it cannot.
   */
  prepare({ n, seed, data = NO_BYTES }: Job): void {
    if (this.phase !== "finished" && !this.isAboutToRun()) this.startProgram(seed);
    this.port.startJob(data);
    this.remarks = "";
    this.randomBytes = randomByteStream(seed);
    if (this.collectGarbage()) {
      this.enter("prepare", [n, seed]);
      if (this.runOffClock()) this.enter("run");
    }
    this.instructionsBeforeRun = this.context.tally[Counter.Instructions];
  }

  /** Call once the context has halted. */
  finish(thread?: number): JobOutcome {
    if (this.context.state !== ContextState.Returned) return { ok: false, reason: this.describeFailure(thread) };
    this.enter("result");
    if (!this.runOffClock()) return { ok: false, reason: this.describeFailure() };
    this.phase = "finished";
    return { ok: true, result: this.context.registers[Register.V0], output: this.port.output() };
  }

  /** What the current job has written so far. */
  output(): Uint8Array {
    return this.port.output();
  }

  /** Needed only with grants. */
  closeFiles(): void {
    this.process?.closeFiles();
  }

  /** The last job was prepared, and given up before its first instruction. */
  private isAboutToRun(): boolean {
    const { state, pc, program, tally } = this.context;
    const hasRun = pc !== program.exports.run || tally[Counter.Instructions] > this.instructionsBeforeRun;
    return this.phase === "run" && state === ContextState.Ready && !hasRun;
  }

  private startProgram(seed: number): void {
    const { context } = this;
    const { format, name, exports } = context.program;
    this.closeFiles();
    if (this.phase !== "unused") context.reload();
    this.phase = "start-up";
    this.port.startJob(NO_BYTES);
    // Math.random takes its seed once, which may be now. It gets another stream than the job will.
    this.randomBytes = randomByteStream(format === "elf" ? 0 : ~seed);
    this.process = this.startProcess();
    if (!this.runOffClock()) throw new InputError(`${name}: ${this.describeFailure()}`);
    if (exports.__collect === undefined) return;
    const usedBytes = linearMemoryBytes(context);
    this.collectAboveBytes = usedBytes + SHARE_BEFORE_COLLECTING * (linearMemoryLimitBytes(context) - usedBytes);
  }

  /** Between jobs nothing is on the guest's stack, so its globals hold all that it keeps. False if that failed. */
  private collectGarbage(): boolean {
    const { context } = this;
    const { __collect: collect } = context.program.exports;
    if (collect === undefined || linearMemoryBytes(context) <= this.collectAboveBytes) return true;
    this.phase = "garbage collection";
    context.setUpCall(collect);
    return this.runOffClock();
  }

  /** Standard output is the job's output, and there is no standard input. */
  private startProcess(): Process | WasmProcess {
    const { args = [], grants = [], onErrorOutput, warn } = this.options;
    const remark = (text: string): void => {
      this.remarks = (this.remarks + text).slice(-MAX_REMARK_LENGTH);
    };
    return new (this.context.program.format === "elf" ? Process : WasmProcess)(this.context, {
      args,
      grants,
      fileSystem: HOST_FILES,
      streams: {
        input: () => NO_BYTES,
        output: (bytes) => (this.phase === "start-up" ? onErrorOutput?.(bytes) : this.port.append(bytes)),
        error: (bytes) => {
          remark(Buffer.from(bytes.subarray(-MAX_REMARK_LENGTH)).toString());
          onErrorOutput?.(bytes);
        },
      },
      clockHz: this.emulator.machine.clockHz,
      randomBytes: (lengthBytes) => this.randomBytes(lengthBytes),
      cycle: () => this.emulator.cycle,
      exit: (status) => this.context.exit(status),
      warn: (message) => {
        remark(`${message}\n`);
        warn?.(message);
      },
    });
  }

  private serve(): void {
    if (this.context.registers[Register.V0] === HostCall.OfferJob) {
      if (this.phase !== "start-up") throw new GuestStop("a job offered itself", "call rmtp_offer_job only from main");
      this.stackPointer = acceptOffer(this.context);
    } else if (!this.port.serve()) this.process?.serve();
  }

  private enter(name: JobFunction, args: readonly number[] = []): void {
    const { context, stackPointer } = this;
    this.phase = name;
    context.setUpCall(context.program.exports[name], args);
    if (stackPointer !== undefined) context.registers[Register.Sp] = stackPointer;
  }

  /** True if the call returned. */
  private runOffClock(): boolean {
    const { context } = this;
    const limit = this.options.offClockInstructions ?? DEFAULT_OFF_CLOCK_INSTRUCTIONS;
    this.emulator.runOffClock(context, limit);
    if (context.state === ContextState.Ready) failAsEndless(context, limit);
    return context.state === ContextState.Returned;
  }

  private describeFailure(thread?: number): string {
    const { context } = this;
    const remarks = printable(this.remarks.trim());
    const isFault = context.state === ContextState.Faulted;
    const cause = isFault ? describeFault(context, thread) : `the program exited with status ${context.exitStatus}`;
    const garbage =
      context.program.exports.__collect === undefined
        ? "this workload has no garbage collector (see docs/webassembly.md)"
        : "garbage is collected only between jobs";
    const isFull = trappedForLackOfMemory(context);
    const shortage = isFull ? `: ${describeFullMemory(context)}, or allocate less, since ${garbage}` : "";
    return `${this.phase} failed: ${cause}${shortage}${remarks && ` (${remarks})`}`;
  }
}
