/** Who a guest is. It is alone on its machine, and is its own only thread and its own group. */
import type { Program } from "../../program.js";
import { fail } from "./call.js";

export const PROCESS_ID = 1000;
export const PARENT_ID = 1;
export const USER_ID = 1000;

/** A guest's name for itself has no folder, so that where the program lies does not change its cycles. */
export function ownName({ name }: Program): string {
  return name.replace(/^.*[\\/]/s, "");
}

/** For calls that name a process, or take 0 for the caller. */
export function checkSelf(processId: number): void {
  if (processId !== 0 && processId !== PROCESS_ID) fail("ESRCH");
}
