/** One copy of a program under `exec`: either an ordinary process, or a workload that does one job. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Emulator } from "../../emulator/emulator.js";
import { serveSystemCalls } from "../../emulator/programs/linux/call.js";
import { Process } from "../../emulator/programs/linux/process.js";
import type { Surroundings } from "../../emulator/programs/linux/surroundings.js";
import { WasmProcess } from "../../emulator/programs/wasm/wasm-process.js";
import { describeFault } from "../jobs/fault-report.js";
import { HOST_FILES } from "../jobs/host-files.js";
import { type Job, JobRunner } from "../jobs/job-runner.js";

export interface CopyEnd {
  readonly status: number;
  /** Why the copy was stopped, in one line. */
  readonly failure?: string;
  /** What a workload's `result` gave. */
  readonly result?: number;
}

export interface Copy {
  /** Call once the context has halted. */
  end(thread: number): CopyEnd;
  closeFiles(): void;
}

/** The status of a copy that was stopped. */
export const FAILURE_STATUS = 2;

export function startProcess(context: Context, surroundings: Surroundings): Copy {
  const isElf = context.program.format === "elf";
  const process = new (isElf ? Process : WasmProcess)(context, { fileSystem: HOST_FILES, ...surroundings });
  serveSystemCalls(context, () => process.serve());
  return {
    end(thread) {
      if (context.state === ContextState.Exited) return { status: context.exitStatus };
      if (context.state === ContextState.Faulted)
        return { status: FAILURE_STATUS, failure: describeFault(context, thread) };
      // WASI's _start returns if main gave 0.
      if (!isElf) return { status: 0 };
      return {
        status: FAILURE_STATUS,
        failure: `thread ${thread}: the entry point returned; end with the system call exit`,
      };
    },
    closeFiles: () => process.closeFiles(),
  };
}

export function startJob(
  emulator: Emulator,
  context: Context,
  job: Job,
  { args, grants, streams, warn }: Surroundings,
): Copy {
  const runner = new JobRunner(emulator, context, { args, grants, onErrorOutput: streams.error, warn });
  runner.prepare(job);
  return {
    end(thread) {
      const outcome = runner.finish(thread);
      streams.output(runner.output());
      return outcome.ok ? { status: 0, result: outcome.result } : { status: FAILURE_STATUS, failure: outcome.reason };
    },
    closeFiles: () => runner.closeFiles(),
  };
}
