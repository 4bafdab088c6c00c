import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Counters } from "../../emulator/core/counters.js";
import type { Emulator } from "../../emulator/emulator.js";
import type { Machine } from "../../emulator/machine.js";
import type { Steps } from "../../support/progress.js";
import { branchesToItself, describePlace } from "../jobs/fault-report.js";
import { type Copy, type CopyEnd, FAILURE_STATUS } from "./copy.js";

export type CopyResult = Counters & CopyEnd & { readonly thread: number };

/** Thread 0, the kernel's, is used last. */
export function threadOf({ index }: Pick<Context, "index">, machine: Machine): number {
  return (index + 1) % machine.hardwareThreads;
}

function describeUnfinished(context: Context, thread: number, maxCycles: number): string {
  const cause = branchesToItself(context)
    ? "an endless loop, as the instruction branches to itself; end the program with exit"
    : `still running at the limit of ${maxCycles} cycles; look for an endless loop, or raise --max-cycles`;
  return `${describePlace(context, context.pc, thread)}: ${cause}`;
}

/** Copy i runs in context i, until all have ended or the cycles are used up. */
export function* runCopies(emulator: Emulator, copies: readonly Copy[], maxCycles: number): Steps<CopyResult[]> {
  const { contexts, machine } = emulator;
  const isUnfinished = ({ state }: Context): boolean => state === ContextState.Ready;
  for (const context of contexts.filter(isUnfinished)) emulator.start(threadOf(context, machine), context);
  do {
    emulator.run(Math.min(maxCycles, emulator.cycle + emulator.stepCycles));
    yield emulator.cycle;
  } while (emulator.cycle < maxCycles && !contexts.filter(isUnfinished).every(branchesToItself));
  return contexts.map((context) => {
    const thread = threadOf(context, machine);
    const { counters } = context;
    const end = isUnfinished(context)
      ? { status: FAILURE_STATUS, failure: describeUnfinished(context, thread, maxCycles) }
      : copies[context.index].end(thread);
    return { thread, ...counters, ...end };
  });
}
