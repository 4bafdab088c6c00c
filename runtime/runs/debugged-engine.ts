import { DEBUGGED_ENGINE_WARNING } from "../debug/open.js";
import type { RunEngine } from "./defaults.js";

/**
 * A debugger needs the detailed engine. `given` is what the user asked for, if anything; an ideal engine that was asked
 * for stands, so that the run can refuse it.
 */
export function chooseEngine<Engine extends RunEngine>(
  { engine, gdb }: { readonly engine: Engine; readonly gdb?: number },
  given: RunEngine | undefined,
): { engine: Engine | "detailed"; warnings: string[] } {
  if (gdb === undefined || given === "ideal") return { engine, warnings: [] };
  return { engine: "detailed", warnings: given === "fast" ? [DEBUGGED_ENGINE_WARNING] : [] };
}
