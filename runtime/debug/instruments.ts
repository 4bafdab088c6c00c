/** Whatever watches a program instruction by instruction, put together. Loaded only if something does. */
import type { InstructionObserver } from "../../emulator/core/engine.js";
import type { Emulator } from "../../emulator/emulator.js";
import type { Machine } from "../../emulator/machine.js";
import type { Program } from "../../emulator/program.js";
import type { Debugger } from "./debugger.js";
import { Journals } from "./journal.js";
import { Profiler } from "./profile.js";
import { type TraceOptions, Tracer } from "./trace.js";

export interface InstrumentOptions {
  readonly profile?: boolean;
  readonly trace?: TraceOptions;
  readonly debugger?: Debugger;
  readonly threadOf: (context: { index: number }, machine: Machine) => number;
}

export class Instruments {
  readonly profiler?: Profiler;
  readonly tracer?: Tracer;
  /** Keeping a journal is slower, so it is done only for those that need values. */
  readonly inspector?: Journals;
  readonly onInstruction?: InstructionObserver;

  constructor(
    program: Program,
    machine: Machine,
    private readonly options: InstrumentOptions,
  ) {
    const { profile, trace, threadOf } = options;
    const profiler = profile ? new Profiler(program) : undefined;
    const tracer = trace && new Tracer(program, trace);
    const observe: InstructionObserver = (context, address, commitCycle) => {
      profiler?.observe(context, address, commitCycle);
      tracer?.observe(context, threadOf(context, machine), address, commitCycle);
    };
    [this.profiler, this.tracer] = [profiler, tracer];
    this.inspector = options.debugger?.journals ?? (trace?.showsValues ? new Journals() : undefined);
    this.onInstruction = this.inspector ? undefined : observe;
    // Before the debugger, which may rewind the journal.
    this.inspector?.readers.unshift({
      onEntry(journal, entry, commitCycle) {
        if (commitCycle === undefined) return;
        observe(journal.context, journal.address(entry), commitCycle);
        if (trace?.showsValues) tracer?.addValues(journal, entry);
      },
    });
  }

  attach(emulator: Emulator): void {
    const { contexts } = emulator;
    const nameOf = ({ name }: Program, index: number): string => (contexts.length > 1 ? `${name} ${index + 1}` : name);
    this.options.debugger?.attach(
      emulator,
      contexts.map((context) => ({ context, name: nameOf(context.program, context.index) })),
    );
  }
}
