/** What both runners of jobs do to a context between its timed stretches. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import { Register } from "../../emulator/isa/registers.js";

/** How much of the end of a guest's standard error is kept, to explain a failure. */
export const MAX_REMARK_LENGTH = 300;
/** o32's four argument slots. */
const CALL_FRAME_BYTES = 16;

/** Halts a program that has offered its job. Gives the stack pointer for the job's calls: main's frame lives on above. */
export function acceptOffer(context: Context): number {
  context.state = ContextState.Returned;
  return context.registers[Register.Sp] - CALL_FRAME_BYTES;
}

export function failWhereItStands(context: Context, reason: string): void {
  context.state = ContextState.Faulted;
  context.fault = { pc: context.pc, reason };
}

export function failAsEndless(context: Context, instructions: number): void {
  failWhereItStands(context, `still running after ${instructions} instructions; look for an endless loop`);
}
